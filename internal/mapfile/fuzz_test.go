package mapfile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/model"
)

func BenchmarkLargestTable(b *testing.B) {
	var file bytes.Buffer
	if err := Write(&file, model.RandomMap(maxCities, 1)); err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := parse(file.Bytes(), "", func(string) {}); err != nil {
			b.Fatal(err)
		}
	}
}

// FuzzParse holds that any bytes give an error or a valid map, and that such a
// map survives being written and read again.
func FuzzParse(f *testing.F) {
	examples, err := filepath.Glob(filepath.Join("..", "..", "examples", "maps", "*"))
	if err != nil || len(examples) == 0 {
		f.Fatal("no example maps", err)
	}
	for _, path := range examples {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	for _, text := range []string{
		explicit("LOWER_DIAG_ROW", "0 5 0 7 3 0 9 4 2 0\nDISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 1\n4 1 0"),
		"Title\n;A;B\nB;1,5\nC;2;3\nSumme;3,5;3\n", "0 1 2\n1 0 3\n2 3 0\n", "A\tB\t1\nA\tC\t2\nB\tC\t3\n",
		"name,lat,lon\nZ\xfcrich,47°22'N,8.5\nB,1,2\nC,3,4\n", "A,0\nB,1,0\nC,2,3,0\n", "TOUR_SECTION\n1 2 3 -1\n",
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if tour, err := parseTour(data, model.RandomMap(3, 1), ""); err == nil && len(tour) != 3 {
			t.Fatalf("a tour of three cities is %v", tour)
		}
		first, err := parse(data, "", func(string) {})
		if err != nil {
			if strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Fatalf("the error is not one plain line: %q", err)
			}
			return
		}
		var file bytes.Buffer
		if err := Write(&file, first.Map); err != nil {
			t.Fatal(err)
		}
		again, err := parse(file.Bytes(), "", func(string) {})
		if err != nil || !cmp.Equal(first.Map.Cities, again.Map.Cities) || !cmp.Equal(first.Map.Distances, again.Map.Distances) {
			t.Fatalf("%v was written as\n%s\nand read as %v, %v", first.Map, &file, again.Map, err)
		}
	})
}
