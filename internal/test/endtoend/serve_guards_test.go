package endtoend

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// routesOf reads the routes from the source, so that a new one cannot be forgotten.
func routesOf(t *testing.T, patterns ...string) (routes []string) {
	for _, pattern := range patterns {
		files, err := filepath.Glob(pattern)
		must(t, err)
		for _, file := range files {
			source, err := os.ReadFile(file)
			must(t, err)
			for _, found := range regexp.MustCompile(`mux\.Handle\w*\("(GET|POST) /(api/[^"]+)"`).FindAllStringSubmatch(string(source), -1) {
				routes = append(routes, found[1]+" "+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(found[2], "1"))
			}
		}
	}
	return routes
}

func TestEveryRouteOfTheBenchIsGuarded(t *testing.T) {
	l := benchLab(t, "AMOEBARIG_WEB_TOKEN=sesame")
	s := l.serve("--dry")
	routes := routesOf(t, "../../web/*.go", "../../web/*/*.go", "../../setup/align/*.go")
	if len(routes) < 40 {
		t.Fatalf("only these routes were found: %q", routes)
	}
	before := contents(t, l.dir)
	for _, route := range append(routes, "GET ?view=settings", "GET shell.js") {
		for _, c := range []struct {
			status  int
			headers []string
		}{
			{http.StatusUnauthorized, nil},
			{http.StatusUnauthorized, []string{"Authorization", "Bearer open"}},
			{http.StatusForbidden, []string{"Authorization", "Bearer sesame", "Origin", "http://other.example"}},
			{http.StatusForbidden, []string{"Authorization", "Bearer sesame", "Sec-Fetch-Site", "cross-site"}},
			{http.StatusForbidden, []string{"Authorization", "Bearer sesame", "Host", "other.example"}},
		} {
			if status, _ := s.ask(route, "", c.headers...); status != c.status {
				t.Errorf("%s with %q: status %d, want %d", route, c.headers, status, c.status)
			}
		}
	}
	if !maps.Equal(before, contents(t, l.dir)) {
		t.Error("a request that was refused has changed the folder")
	}
	if status, _ := s.ask("POST api/init", "", "Authorization", "Bearer sesame"); status != http.StatusNoContent {
		t.Errorf("with the token: status %d", status)
	}
	if log := newLab(t).run(2, "serve", "--listen=0.0.0.0:0").log(); !strings.Contains(log, "web.token") {
		t.Errorf("an open address without a token: %s", log)
	}
}

func TestARequestStaysInTheBenchsFolder(t *testing.T) {
	l, outside := benchLab(t), smallLab(t)
	outside.run(3, "run", "--dry", "--seed=1", "--out=run", "--limit=12s")
	outside.run(0, "series", "plan", "--runs=1", "--dry")
	beside, err := filepath.Rel(l.dir, outside.dir)
	must(t, err)
	for _, name := range []string{"door", "runs", "maps", "lanes"} {
		must(t, os.Symlink(outside.dir, l.path(name)))
	}
	must(t, os.Symlink(outside.path("run"), l.path("alias")))
	s := l.serve("--dry")
	s.want(http.StatusNoContent, "POST api/init", "")
	before := contents(t, outside.dir)

	for _, way := range []string{outside.dir, beside, "door", "runs/../" + beside} {
		run := way + "/run"
		for _, route := range []string{"run", "state", "steps/1/frame", "steps/1/still", "report", "export", "assay", "assay/plot"} {
			s.want(http.StatusBadRequest, "GET api/"+route+"?run="+url.QueryEscape(run), "")
		}
		for route, body := range map[string]string{"steps/1/marks": "", "lesson": `{"forget": true}`, "calibration/lesson": `{"forget": true}`} {
			s.want(http.StatusBadRequest, "POST api/"+route+"?run="+url.QueryEscape(run), body)
		}
		s.want(http.StatusBadRequest, "POST api/resume", fmt.Sprintf(`{"run": %q, "limit": "1m"}`, run))
		s.want(http.StatusBadRequest, "POST api/start", fmt.Sprintf(`{"name": %q}`, way+"/new"))
		s.want(http.StatusBadRequest, "POST api/series", fmt.Sprintf(`{"name": %q}`, way+"/new"))
		s.want(http.StatusBadRequest, "POST api/series/next", fmt.Sprintf(`{"series": %q}`, way+"/plan"))
		s.want(http.StatusBadRequest, "POST api/map?name="+url.QueryEscape(way+"/new.csv"), "city,x,y\na,0,0\nb,1,0\nc,0,1\n")
	}
	s.want(http.StatusBadRequest, "GET api/state?run=alias", "")
	var still struct{ ID int64 }
	must(t, json.Unmarshal([]byte(s.want(http.StatusOK, "POST api/stills", "")), &still))
	const lane = `{"lanes": [{"name": "a", "outline": [[9, 9], [9, 99], [29, 99]], "root": [9, 9]}]}`
	if answer := s.want(http.StatusBadRequest, fmt.Sprintf("POST api/stills/%d/lanes/save", still.ID), lane); !strings.Contains(answer, "leads out") {
		t.Errorf("saving lanes through a link: %s", answer)
	}
	s.want(http.StatusBadRequest, "POST api/start", "")
	for _, route := range []string{"runs", "series"} {
		if got, want := strings.TrimSpace(s.want(http.StatusOK, "GET api/"+route, "")), `{"`+route+`":[]}`; got != want {
			t.Errorf("the bench lists what lies outside: %s", got)
		}
	}
	must(t, os.Remove(l.path("runs")))
	s.want(http.StatusBadRequest, "POST api/start", fmt.Sprintf(`{"control": "yoked", "yoked_to": %q}`, beside+"/run"))
	s.want(http.StatusBadRequest, "POST api/start", fmt.Sprintf(`{"control": "yoked:%s/run"}`, beside))
	s.want(http.StatusNotFound, "GET rig.yaml", "")
	if !maps.Equal(before, contents(t, outside.dir)) {
		t.Error("a request has changed a folder outside the bench's")
	}
}

func TestARequestSetsNoCommandAddressOrSecret(t *testing.T) {
	l := benchLab(t)
	const file = "# mine\ncamera:\n  source: http://me:hush@127.0.0.1:9/video\nwebhook:\n  url: http://127.0.0.1:9/hush\n"
	must(t, os.WriteFile(l.path("rig.yaml"), []byte(file), 0o600))
	s := l.serve("--dry")
	for key, value := range map[string]string{
		"light.program": "sh", "light.rule": "program", "light.protocol": "a.csv", "camera.source": "1", "camera.certificate": "a.pem",
		"webhook.url": "", "web.token": "x", "web.listen": "off", "map": "a.csv", "calibration": "a.json", "chip.lanes": "a.json",
		"projector.display": "wayland-1", "projector.device": "fb1", "run.control": "blind", "pins.shutter": "GPIO1",
		"projector.output": "../a", "step": "6s\nweb:\n  token: x", "light": "x",
	} {
		s.want(http.StatusBadRequest, "POST api/settings", fmt.Sprintf(`{"values": {%q: %q}}`, key, value))
	}
	s.want(http.StatusBadRequest, "POST api/settings", `{"camera": 0}`)
	s.want(http.StatusBadRequest, "POST api/start", `{"set": ["light.program=sh"]}`)
	s.want(http.StatusBadRequest, "POST api/resume", `{"trust_program": true}`)
	s.want(http.StatusConflict, "POST api/init", "")
	s.want(http.StatusBadRequest, "POST api/map?name=bad.csv", "no map")
	if got := contents(t, l.path("rig.yaml"))[l.path("rig.yaml")]; got != file {
		t.Errorf("the settings have become\n%s", got)
	}

	s.want(http.StatusNoContent, "POST api/settings", `{"values": {"light.level": "0.5"}}`)
	for range 2 {
		s.want(http.StatusNoContent, "POST api/map?name=my+towns.csv", "city,x,y\na,0,0\nb,1,0\nc,0,1\n")
	}
	got := contents(t, l.path("rig.yaml"))[l.path("rig.yaml")]
	if !strings.Contains(got, "# mine") || !strings.Contains(got, "level: 0.5") || !strings.Contains(got, "maps/my towns-2.csv") {
		t.Errorf("the settings have become\n%s", got)
	}
	s.want(http.StatusNoContent, "POST api/map?name=series.json", "city,x,y\na,0,0\nb,1,0\nc,0,1\n")
	if _, err := os.Stat(l.path("maps/series.txt")); err != nil {
		t.Error("an upload may pass for a series' plan: ", err)
	}
	s.want(http.StatusBadRequest, "POST api/start", `{"name": "run.db"}`) // which would hide every run beside it
	s.work("doctor", "")
	for _, route := range []string{"settings", "bench", "doctor"} {
		if answer := s.want(http.StatusOK, "GET api/"+route, ""); strings.Contains(answer, "hush") {
			t.Errorf("%s gives a secret away: %s", route, answer)
		}
	}
}
