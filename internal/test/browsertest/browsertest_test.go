package browsertest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEveryKindOfConsoleErrorIsCollected(t *testing.T) {
	file := filepath.Join(t.TempDir(), "page.html")
	const html = `<!doctype html><img src="missing.png"><script>console.log("chatter"); console.error("logged")</script>
		<button onclick="this.textContent = 'done'; throw new Error('thrown')">go</button>`
	if err := os.WriteFile(file, []byte(html), 0o600); err != nil {
		t.Fatal(err)
	}
	p := Open(t, "file://"+file)
	p.Click("button")
	p.Wait(`document.querySelector("button").textContent !== "go"`)
	if got := p.Texts("button"); !slices.Equal(got, []string{"done"}) {
		t.Errorf("the button reads %q", got)
	}

	want := []string{"missing.png", "logged", "thrown"}
	got := p.ConsoleErrors(len(want))
	for _, word := range want {
		if !strings.Contains(strings.Join(got, "\n"), word) {
			t.Errorf("no error mentions %q: %q", word, got)
		}
	}
}

func TestAClickReachesItsButtonOnceAndNoOther(t *testing.T) {
	file := filepath.Join(t.TempDir(), "page.html")
	// The first press finds the other button in the place of the wanted one, and the second finds it disabled.
	const html = `<!doctype html><button id="other" hidden>other</button><button id="wanted">wanted</button><p></p><script>
		const moves = [() => { other.hidden = false }, () => { wanted.disabled = true }, () => { wanted.disabled = false }];
		const look = wanted.getClientRects.bind(wanted);
		wanted.getClientRects = () => { const seen = look(); moves.shift()?.(); return seen };
		other.onclick = wanted.onclick = ({ target }) => document.querySelector("p").append(target.id);
	</script>`
	if err := os.WriteFile(file, []byte(html), 0o600); err != nil {
		t.Fatal(err)
	}
	p := Open(t, "file://"+file)
	p.Click("#wanted")
	if got := p.Texts("p"); !slices.Equal(got, []string{"wanted"}) {
		t.Errorf("the clicks went to %q", got)
	}
}
