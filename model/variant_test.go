package model_test

import (
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/model"
)

func TestImprovedIsTheOriginalWithThreeModifications(t *testing.T) {
	if got, want := variant(t, "improved"), variant(t, "Original", "a2", " B-4", "c-1"); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestModificationsOfTheNoiseAndTheRule(t *testing.T) {
	for mod, change := range map[string]func(*model.Params){
		"A-1": func(p *model.Params) { p.Organism.Noise = model.NoNoise },
		"A-2": func(p *model.Params) { p.Organism.Noise = model.NormalNoise },
		"C-2": func(p *model.Params) { p.Rule.Outer.Step = true },
		"C-3": func(p *model.Params) { p.Rule.Inner.Step = true },
	} {
		want := variant(t, "original")
		change(&want)
		if got := variant(t, "original", mod); got != want {
			t.Errorf("%s: got %+v, want %+v", mod, got, want)
		}
	}
}

func TestUnknownAndContradictoryVariantsAreRefused(t *testing.T) {
	for call, want := range map[string]string{
		"better":           "original or improved",
		"original D-1":     `unknown modification "D-1"`,
		"original A-1 A-2": "A-1 and A-2 contradict",
		"improved B-2 b1":  "B-1 and B-2 contradict",
	} {
		words := strings.Fields(call)
		if _, err := model.Variant(words[0], words[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", call, err, want)
		}
	}
}
