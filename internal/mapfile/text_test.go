package mapfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// saved is a triangle of three cities as a program with that encoding saves it.
func saved(t *testing.T, cities string, e encoding.Encoding) string {
	t.Helper()
	names := strings.Split(cities, "|")
	text, err := e.NewEncoder().String("name;x;y\r\n" + names[0] + ";0;0\r\n" + names[1] + ";3;0\r\n" + names[2] + ";0;4\r\n")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func triangle() [][]float64 { return [][]float64{{0, 3, 4}, {3, 0, 5}, {4, 5, 0}} }

func TestUnicodeInEveryEncoding(t *testing.T) {
	const cities = "Łódź|東京 🗼|القاهرة"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		m, notes, err := read(t, saved(t, cities, e), Opts{})
		if err != nil || notes != "" {
			t.Fatalf("%v: error %v, notes %q", e, err, notes)
		}
		expect(t, m, cities, triangle())
	}
}

func TestCodePagesAreToldAndNamed(t *testing.T) {
	for _, c := range []struct {
		name, cities string
		encoding.Encoding
	}{
		{"windows-1252", "„Zürich“ × 2|São Paulo|L’Haÿ-les-Roses", charmap.Windows1252},
		{"windows-1250", "Łódź|Kraków|Győr", charmap.Windows1250},
		{"macintosh", "Zürich|Genève|Málaga", charmap.Macintosh},
		{"cp850", "Köln|München|Besançon", charmap.CodePage850},
		{"windows-1255", "חיפה|ירושלים|תל אביב", charmap.Windows1255},
		{"windows-1256", "القاهرة|دمشق|بغداد", charmap.Windows1256},
		{"windows-1251", "Москва|Нижний Новгород|Київ", charmap.Windows1251},
		{"windows-1253", "Αθήνα|Θεσσαλονίκη|Βόλος", charmap.Windows1253},
		{"shift_jis", "東京|さいたま|大阪", japanese.ShiftJIS},
		{"gbk", "北京（东）|上海|重庆", simplifiedchinese.GBK},
		{"big5", "臺北|高雄|新竹", traditionalchinese.Big5},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, notes, err := read(t, saved(t, c.cities, c.Encoding), Opts{})
			if err != nil || !strings.Contains(notes, c.name) {
				t.Fatalf("error %v, notes %q", err, notes)
			}
			expect(t, m, c.cities, triangle())
		})
	}
}

func TestAnAmbiguousCodePageIsAskedFor(t *testing.T) {
	const cities = "서울|부산|대구"
	text := saved(t, cities, korean.EUCKR)
	expectRefusal(t, text, "line 2", `"서울" in euc-kr`, "in gbk", "--encoding")
	m, _, err := read(t, text, Opts{Encoding: "EUC-KR"})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, m, cities, triangle())
}

func TestANamedEncoding(t *testing.T) {
	const cities = "Plzeň|Přerov|Brno"
	for _, e := range []encoding.Encoding{charmap.Windows1250, unicode.UTF8BOM} { // a mark outranks the name
		m, _, err := read(t, saved(t, cities, e), Opts{Encoding: "cp1250"})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, m, cities, triangle())
	}
	for name, want := range map[string]string{"klingon": "unknown", "utf-8": "line 2"} {
		if _, _, err := read(t, saved(t, cities, charmap.Windows1250), Opts{Encoding: name}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", name, err, want)
		}
	}
}

func TestAStrayByteInUTF8IsRefused(t *testing.T) {
	expectRefusal(t, "name,x,y\nGenève,0,0\nZ\xfcrich,3,0\nBern,0,4\n", "line 3", "not UTF-8")
	expectRefusal(t, "name,x,y\nМосква,0,0\nZ\xfcrich,3,0\nBern,0,4\n", "line 3", "not UTF-8")
}
