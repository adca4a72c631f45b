//go:build guest

package guest

import (
	"strings"
	"testing"
)

func TestDoctorListsAndTriesTheDevices(t *testing.T) {
	plugIn(t)
	setMode(t, width, 32)
	dir := t.TempDir()
	report := shell(t, `cd %s && printf 'name,x,y\na,0,0\nb,0,1\nc,1,1\n' >cities.csv &&
		amoebarig doctor --set projector.driver=framebuffer --set web.listen=off --set run.limit=1m --set frames.keep=0 \
		--set camera.width=320 --set camera.height=180 --set camera.gain=9 --set camera.timeout=1m`, dir)
	t.Log("\n" + report)
	words := strings.Join(strings.Fields(report), " ")
	for _, fact := range []string{
		"cameras /dev/video0 (vivid) /dev/video1 (vivid)", "framebuffers /dev/fb0",
		"ok projector framebuffer /dev/fb0, 322x200", "ok camera 0, 320x180", "gain 9",
	} {
		if !strings.Contains(words, fact) {
			t.Errorf("the report does not say %q", fact)
		}
	}
}
