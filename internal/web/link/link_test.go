package link

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"testing"
)

func TestAPlaceGoesByItsFolderAndLeavesNothingThere(t *testing.T) {
	dir, alias := t.TempDir(), filepath.Join(t.TempDir(), "alias")
	if err := os.Symlink(dir, alias); err != nil {
		t.Fatal(err)
	}
	answer := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "here") })
	server, err := At(Bench, dir).Serve(answer)
	if err != nil {
		t.Fatal(err)
	}
	if got := BenchURL(alias); got != "here" {
		t.Errorf("by another path the bench answers %q", got)
	}
	if _, err := At(Bench, alias).Serve(answer); err == nil {
		t.Error("a second program has taken the place")
	}
	if At(Run, dir).Taken() || At(Bench, filepath.Dir(dir)).Taken() || At(Bench, filepath.Join(dir, "missing")).Taken() {
		t.Error("another place is taken too")
	}
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("the folder holds %v", files)
	}
	if server.Close(); At(Bench, dir).Taken() {
		t.Error("the place is still taken")
	}
}

func TestStrangersDoNotMeet(t *testing.T) {
	const root, owner, other = 0, 1000, 1001
	for users, want := range map[[2]uint32]bool{
		{owner, owner}: true, {other, other}: true, {root, root}: true, {root, owner}: true,
		{owner, other}: false, {root, other}: false,
	} {
		if p := (Place{owner: owner}); p.mayMeet(users[0], users[1]) != want || p.mayMeet(users[1], users[0]) != want {
			t.Errorf("may the users %v meet? Want %t", users, want)
		}
	}
}
