package simulate

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/model"
)

// chip holds only full and empty lanes, under the paper's rule.
type chip struct {
	rule *model.Rule
	x    model.Occupancy
	lit  model.Pattern
}

func newChip(t *testing.T, m model.Map, change func(*model.RuleOpts)) chip {
	t.Helper()
	o := model.DefaultRuleOpts()
	change(&o)
	rule, err := model.NewRule(m, o)
	if err != nil {
		t.Fatal(err)
	}
	lanes := len(m.Cities) * len(m.Cities)
	return chip{rule, make(model.Occupancy, lanes), make(model.Pattern, lanes)}
}

// moves tells whether a full lane is lit, and whether an empty one is dark.
func (c chip) moves() (retreats, grows bool) {
	c.rule.Decide(c.x, c.lit)
	for lane, on := range c.lit {
		retreats = retreats || on && c.x[lane] == 1
		grows = grows || !on && c.x[lane] == 0
	}
	return retreats, grows
}

// eachRest visits every state that the light keeps as it is, and that adds only lanes from first on.
// Filling a lane lowers no cost, so nothing that is added can mend a state with a lit full lane.
func (c chip) eachRest(first int, visit func()) {
	retreats, grows := c.moves()
	if retreats {
		return
	}
	if !grows {
		visit()
	}
	for lane := first; lane < len(c.x); lane++ {
		c.x[lane] = 1
		c.eachRest(lane+1, visit)
		c.x[lane] = 0
	}
}

// rests counts the tours, and lists the dead ends by their full lanes.
func (c chip) rests(cities int) (tours int, deadEnds []string) {
	c.eachRest(0, func() {
		if _, ok := model.ReadTour(c.x, 1); ok {
			tours++
			return
		}
		var full []string
		for lane, x := range c.x {
			if x == 1 {
				full = append(full, model.LaneName(lane, cities))
			}
		}
		deadEnds = append(deadEnds, strings.Join(full, " "))
	})
	return tours, deadEnds
}

func exampleMap(t *testing.T, name string) model.Map {
	t.Helper()
	m, err := mapfile.Read("../../../examples/maps/"+name, mapfile.Opts{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func asInThePaper(*model.RuleOpts) {}

func TestTheRectanglesDeadEndsAreFoundAndPruningLosesNone(t *testing.T) {
	c := newChip(t, rectangle(), asInThePaper)
	tours, deadEnds := c.rests(4)
	if tours != 24 || len(deadEnds) != 12 || !slices.Contains(deadEnds, "A1 B1 C3 D3") {
		t.Errorf("%d tours, and the dead ends %q", tours, deadEnds)
	}
	all := 0
	for full := range 1 << len(c.x) {
		for lane := range c.x {
			c.x[lane] = float64(full >> lane & 1)
		}
		if retreats, grows := c.moves(); !retreats && !grows {
			all++
		}
	}
	if all != tours+len(deadEnds) {
		t.Errorf("%d states rest, and pruning left %d", all, tours+len(deadEnds))
	}
}

// These are the counts in docs/background/model.md.
func TestTheDeadEndsOfTheFirstMap(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*model.RuleOpts)
		want   map[int]int // dead ends by their number of full lanes
	}{
		"paper":   {asInThePaper, map[int]int{4: 145}},
		"reduced": {func(o *model.RuleOpts) { o.Reduced = true }, map[int]int{4: 55}},
		"blind":   {func(o *model.RuleOpts) { o.Blind = true }, map[int]int{6: 1800}},
	} {
		tours, deadEnds := newChip(t, exampleMap(t, "five.csv"), c.change).rests(5)
		got := map[int]int{}
		for _, full := range deadEnds {
			got[len(strings.Fields(full))]++
		}
		if tours != 120 || !maps.Equal(got, c.want) {
			t.Errorf("%s: %d tours, and dead ends %v, want %v", name, tours, got, c.want)
		}
	}
}

// The city with the longest two legs is left out. Its two farthest cities share
// the first place, and the places on either side stay empty.
func TestEveryMapOfFiveCitiesOrMoreHasADeadEnd(t *testing.T) {
	all := []model.Map{exampleMap(t, "five.csv"), exampleMap(t, "six.csv"), exampleMap(t, "seven.tsp"), exampleMap(t, "eight.csv")}
	for seed := range 200 {
		all = append(all, model.RandomMap(5+seed%8, uint64(seed)))
	}
	for _, m := range all {
		n := len(m.Cities)
		var others []int // farthest first
		longest := 0.0
		for _, legs := range m.Distances {
			order := make([]int, n)
			for city := range order {
				order[city] = city
			}
			slices.SortFunc(order, func(a, b int) int { return cmp.Compare(legs[b], legs[a]) })
			if way := legs[order[0]] + legs[order[1]]; way > longest {
				longest, others = way, order[:n-1]
			}
		}
		c := newChip(t, m, asInThePaper)
		c.x[others[0]*n], c.x[others[1]*n] = 1, 1
		for i, city := range others[2:] {
			c.x[city*n+2+i] = 1
		}
		if retreats, grows := c.moves(); retreats || grows {
			t.Errorf("%v does not rest on %v", c.x, m.Distances)
		}
	}
}
