package frame

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readText(text string, o ReadOptions) (*Table, error) {
	return Read(strings.NewReader(text), "t.csv", o)
}

// show prints the named columns, or all of them, as their kind directs.
func show(t *Table, names ...string) (string, error) {
	if names == nil {
		names = t.Names()
	}
	var parts []string
	for _, name := range names {
		kind, err := t.Kind(name)
		if err != nil {
			return "", err
		}
		if kind == Categorical {
			parts = append(parts, fmt.Sprintf("%s%q", name, must(t.Strings(name))))
			continue
		}
		values, err := t.Floats(name)
		if err != nil {
			return "", err
		}
		parts = append(parts, fmt.Sprint(name, values))
	}
	return strings.Join(parts, " "), nil
}

func readAndShow(text string, o ReadOptions) (string, error) {
	t, err := readText(text, o)
	if err != nil {
		return "", err
	}
	return show(t)
}

func wantError(t *testing.T, err, sentinel error, phrases ...string) {
	t.Helper()
	if err == nil || sentinel != nil && !errors.Is(err, sentinel) {
		t.Errorf("error = %v, want %v with %q", err, sentinel, phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("error %q lacks %q", err, phrase)
		}
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, gzip.BestSpeed))
	must(io.WriteString(w, text))
	must(0, w.Close())
	return b.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i := 0; i < len(files); i += 2 {
		must(io.WriteString(must(w.Create(files[i])), files[i+1]))
	}
	must(0, w.Close())
	return b.String()
}

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

const (
	clean      = "x,y,z,soil\n1.5,2,1234.5,peat\n-0.25,4,NA,Rhône\n3,6,0.5,clay\n"
	cleanShown = `x[1.5 -0.25 3] y[2 4 6] z[1234.5 NaN 0.5] soil["peat" "Rhône" "clay"]`
)

func with(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// forms are other ways to write the clean table. Each may name a phrase
// that its one note must have.
func forms() map[string][2]string {
	header, rows, _ := strings.Cut(clean, "\n")
	return map[string][2]string{
		"clean":               {clean},
		"UTF-8 mark":          {"\ufeff" + clean},
		"two marks":           {"\ufeff\ufeff" + clean},
		"mark and quotes":     {"\ufeff" + with("x,", `"x",`)},
		"UTF-16LE":            {encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n"))},
		"UTF-16BE":            {encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean)},
		"UTF-16LE unmarked":   {encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean)},
		"UTF-16BE unmarked":   {encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":              {encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"Windows-1252":        {encoded(charmap.Windows1252, clean), "Windows-1252"},
		"semicolons":          {with(",", ";")},
		"tabs":                {with(",", "\t")},
		"aligned by tabs":     {with("peat", "\tpeat", "NA", "\t\tNA", ",", "\t")},
		"bars":                {with(",", "|")},
		"spaces":              {with(",", " ")},
		"aligned by spaces":   {"  " + with(",", "   ", "\n", " \n ", "NA", "\t NA")},
		"decimal commas":      {with(",", ";", ".", ",")},
		"commas and tabs":     {with(",", "\t", ".", ",")},
		"commas and spaces":   {with(",", " ", ".", ",")},
		"quoted commas":       {with("1.5", `"1,5"`, "-0.25", `"-0,25"`, "1234.5", `"1234,5"`, "0.5", `"0,5"`)},
		"thousands comma":     {with("1234.5", `"1,234.5"`)},
		"thousands point":     {with("1234.5", "1.234,5", ",", ";", ".", ",")},
		"thousands space":     {with("1234.5", "1 234,5", ",", ";", ".", ",")},
		"thousands thin":      {with("1234.5", "1\u202f234.5")},
		"thousands Swiss":     {with("1234.5", "1'234.5")},
		"CR LF":               {with("\n", "\r\n")},
		"CR":                  {with("\n", "\r")},
		"CR CR LF":            {with("\n", "\r\r\n")},
		"mixed endings":       {with("peat\n", "peat\r", "soil\n", "soil\r\n")},
		"no last ending":      {strings.TrimSpace(clean)},
		"DOS end":             {clean + "\x1a"},
		"all quoted":          {strings.TrimSuffix(`"`+with(",", `","`, "\n", "\"\n\""), `"`)},
		"single quotes":       {strings.TrimSuffix(`'`+with(",", `','`, "\n", "'\n'"), `'`)},
		"padded":              {with(",", " ,\t ", "peat", `" peat " `, "clay", "\u00a0clay")},
		"comma and space":     {with(",", ", ")},
		"title":               {"Survey of the lake\n" + clean, "line 2"},
		"padded title":        {"Survey,,,\nDate:,2020,,\n,,,\n" + clean, "line 4"},
		"title with commas":   {"Survey, lake, north, 2020\n" + clean, "line 2"},
		"title as wide":       {"Survey, lake, north, spring\n\n" + clean, "line 3"},
		"title of semicolons": {"Lake, north, May, dry\n" + with(",", ";", ".", ","), "line 2"},
		"title of words":      {"Survey of the big lake\n" + with(",", " "), "line 2"},
		"title in quotes":     {"\"Big\" lake\n" + clean, "line 2"},
		"long preamble":       {strings.Repeat("key: 1\n", 60) + clean, "line 61"},
		"units":               {header + "\nm,m,mg/kg,\n" + rows, "units"},
		"footer":              {clean + "\nSource: the survey\nchecked, twice\n", "line 6"},
		"dated footer":        {clean + "Printed 2020-03-04 12:30\n", "line 5"},
		"totals":              {clean + "Total,12,1235,\n", "line 5"},
		"empty rows":          {"\n\n" + with("\n", "\n\n,,,\n  \n")},
		"comments":            {"# made by a,\"logger\n#\n" + with("peat\n", "peat\n# it rained, a lot\n") + "#end"},
		"many comments":       {strings.Repeat("# a,b,c,d\n", 500) + clean},
		"row put aside":       {with("peat\n", "peat\n#7,8,9,sand\n"), "comments"},
		"header in comment":   {"# by NumPy\n# " + with(",", " ")},
		"header after hash":   {"#" + clean},
		"sep line":            {"sep=;\r\n" + with(",", ";")},
		"sep line, odd":       {"sep=~\n" + with(",", "~")},
		"trailing delimiters": {with("\n", ",\n")},
		"trailing in rows":    {header + "\n" + strings.ReplaceAll(rows, "\n", ",\n")},
		"trailing in header":  {header + ",,\n" + rows},
		"trailing in one row": {with("peat", "peat,,")},
		"write.csv":           {"\"\",\"x\",\"y\",\"z\",\"soil\"\n\"1\",1.5,2,1234.5,\"peat\"\n\"2\",-0.25,4,NA,\"Rhône\"\n\"3\",3,6,0.5,\"clay\"\n"},
		"write.table":         {"\"x\" \"y\" \"z\" \"soil\"\n\"4\" 1.5 2 1234.5 \"peat\"\n\"2\" -0.25 4 NA \"Rhône\"\n\"9\" 3 6 0.5 \"clay\"\n", "row names"},
		"write.table, bare":   {"x,y,z,soil\n1,1.5,2,1234.5,peat\n2,-0.25,4,NA,Rhône\n3,3,6,0.5,clay\n", "row names"},
		"NaN":                 {with("NA", "NaN")},
		"N/A":                 {with("NA", "N/A")},
		"#N/A":                {with("NA", "#N/A")},
		"null":                {with("NA", "null")},
		"empty cell":          {with("NA", "")},
		"empty cell, tabs":    {with("NA", "", ",", "\t")},
		"spellings":           {with("1.5", "+15E-1", "-0.25", "−.25", "1234.5", "1.2345D+03", "0.5", "０．５", ",2,", ",2.,", ",4,", ",004,")},
		"names in capitals":   {with("x,y,z,soil", "X, Y ,Z,Sóil")},
		"repeated, unused":    {with("soil", "soil,a,a", "peat", "peat,1,2", "Rhône", "Rhône,1,2", "clay", "clay,1,x")},
		"awkward remarks":     {with("soil", "soil,note", "peat", "peat,\"a,\n\"\"b\"\"\"", "Rhône", "Rhône,5\" deep\x00", "clay", `clay,"a \"b\", c"`)},
		"gzip":                {gzipped(clean)},
		"gzip in two members": {gzipped(clean[:20]) + gzipped(clean[20:])},
		"gzip of UTF-16":      {gzipped(encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean))},
		"zip":                 {zipped("d/t.csv", clean, "__MACOSX/d/._t.csv", "\x00")},
	}
}

func TestForms(t *testing.T) {
	for name, form := range forms() {
		t.Run(name, func(t *testing.T) {
			// A pipe has no size, and gives what it likes at each read.
			table, err := Read(iotest.OneByteReader(strings.NewReader(form[0])), "-", ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if got, err := show(table, "x", "y", "z", "soil"); got != cleanShown {
				t.Errorf("read %s, %v", got, err)
			}
			notes := table.Notes()
			if form[1] == "" && len(notes) != 0 || form[1] != "" && (len(notes) != 1 || !strings.Contains(notes[0], form[1])) {
				t.Errorf("notes = %q, want %q", notes, form[1])
			}
		})
	}
}

func TestOtherTables(t *testing.T) {
	for _, c := range []struct {
		text, want string
		o          ReadOptions
	}{
		{text: "z\n1\n2.5\n", want: "z[1 2.5]"},
		{text: "my z\n1\n2\n", want: "my z[1 2]"},
		{text: "town\nNew York\nSan José\n", want: `town["New York" "San José"]`},
		{text: "x,y\n1,2", want: "x[1] y[2]"},
		{text: "x;y\n1,5;2,5\n", want: "x[1.5] y[2.5]"},
		{text: "x, m;y, m\n1,5;2,5\n", want: "x, m[1.5] y, m[2.5]"},
		{text: "a,b\nu,v\nw,x\n", want: `a["u" "w"] b["v" "x"]`},
		{text: ",a,a\nu,v,w\n", want: `...1["u"] a...2["v"] a...3["w"]`},
		{text: "1.5,2\n3,4\n", want: "V1[1.5 3] V2[2 4]"},
		{text: "1,5;2\n3,5;4\n", want: "V1[1.5 3.5] V2[2 4]"},
		{text: "1.5 2\n3 4\n", want: "V1[1.5 3] V2[2 4]"},
		{text: "x,2019,2020,2021\n1,2,3,4\n5,6,7,8\n", want: "x[1 5] 2019[2 6] 2020[3 7] 2021[4 8]"},
		{text: "site,2019,2020\na,2.5,3\nb,6,7\n", want: `site["a" "b"] 2019[2.5 6] 2020[3 7]`},
		{text: "x,y,z\nNA,NA,NA\n1,2,3\n", want: "x[NaN 1] y[NaN 2] z[NaN 3]"},
		{text: "x,y,z\n#N/A,1,2\n1,2,3\n", want: "x[NaN 1] y[1 2] z[2 3]"},
		{text: "x\ty\tz\n\t1\t\n\t2\t\n", want: "x[NaN NaN] y[1 2] z[NaN NaN]"},
		{text: "#,x,y\n1,2,3\n4,5,6\n", want: "#[1 4] x[2 5] y[3 6]"},
		{text: "id,x,y\n#a,2,3\n#b,5,6\n", want: `id["#a" "#b"] x[2 5] y[3 6]`},
		{text: "id,x,y\na,2,3\n#b,5,6\nc,1,1\n", want: `id["a" "#b" "c"] x[2 5 1] y[3 6 1]`},
		{text: "a,b\nTRUE,T\nfalse,NA\nTrue,F\n", want: "a[1 0 1] b[1 NaN 0]"},
		{text: "id,b\nu,1\nv,2\nTOTAL:,3\n\n", want: `id["u" "v"] b[1 2]`},
		{text: "id,b\ntotal,1\nfree,2\ntotal,3\n", want: `id["total" "free" "total"] b[1 2 3]`},
		{text: "a,b,\n1,2\n3,4,odd\n5,6\n", want: `a[1 3 5] b[2 4 6] ...3["" "odd" ""]`},
		{text: "a,b\nNa,1\nNone,2\nK,3\n", want: `a["Na" "None" "K"] b[1 2 3]`},
		{text: "\"depth\n(m)\",b\n1,2\n", want: "depth (m)[1] b[2]"},
		{text: "a,b\n\"C:\\\",1\n\"say \"\"no\"\"\",2\n", want: `a["C:\\" "say \"no\""] b[1 2]`},
		{text: "| a | b | c |\n|---|---|---|\n| 1 | 2 | 3 |\n", want: "a[1] b[2] c[3]"},
		{text: "a,b\n\"12,34,567\",1\n5,2\n", want: "a[1.234567e+06 5] b[1 2]"},

		{text: "a,b\n1.234,5\n", want: "a[1.234] b[5]"},
		{text: "a;b\n1.234;0.125\n", want: "a[1.234] b[0.125]"},
		{text: "a;b\n1,234;0,125\n", want: "a[1.234] b[0.125]"},
		{text: "a;b\n1.234;0,5\n", want: "a[1234] b[0.5]"},
		{text: "a,b\n\"1,234\",0.5\n", want: "a[1234] b[0.5]"},
		{text: "a;b\n1.234;1\n1.234.567;1\n", want: "a[1234 1.234567e+06] b[1 1]"},
		{text: "a;b\n1.234;1\n640,5;1\n", want: "a[1234 640.5] b[1 1]"},
		{text: "a;b\n52.1234;1,5\n", want: "a[52.1234] b[1.5]"},
		{text: "a;b\n1.234;5\n", want: "a[1.234] b[5]", o: ReadOptions{Decimal: '.'}},
		{text: "a;b\n1.234;5\n2,5;6\n", want: "a[1234 2.5] b[5 6]", o: ReadOptions{Decimal: ','}},

		{text: "a:b\n1:2\n", want: "a[1] b[2]", o: ReadOptions{Delimiter: ':'}},
		{text: "1,2\n\"3\na,b\n5,6\n", want: "a[5] b[6]", o: ReadOptions{Skip: 2}},
		{text: "a,b\n-9999,-\n-9999.0,2\n1,-09999\n", want: "a[NaN NaN 1] b[NaN 2 NaN]", o: ReadOptions{Missing: []string{"-9999", "-"}}},
		{text: "a,B,c\n1,2,3\n", want: "B[2]", o: ReadOptions{Columns: []string{"b", "absent"}}},
		{text: "Lake,north\nx,y\n1,2\n", want: "x[1]", o: ReadOptions{Columns: []string{"x"}}},
		{text: encoded(charmap.Windows1250, "a,b\nŁódź,1\n"), want: `a["Łódź"] b[1]`, o: ReadOptions{Encoding: "Windows-1250"}},
		{text: encoded(japanese.ShiftJIS, "深さ,b\n2,1\n"), want: `深さ[2] b[1]`, o: ReadOptions{Encoding: "shift_jis"}},
		{text: encoded(charmap.CodePage850, "é,b\n2,1\n"), want: `é[2] b[1]`, o: ReadOptions{Encoding: "CP-850"}},
	} {
		if got, err := readAndShow(c.text, c.o); got != c.want {
			t.Errorf("%q read as %s, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		text     string
		sentinel error
		phrase   string
		o        ReadOptions
	}{
		{text: "", sentinel: ErrFormat, phrase: "empty"},
		{text: "\ufeff\n \n,,\n", sentinel: ErrFormat, phrase: "empty"},
		{text: "x,y,z\n", sentinel: ErrFormat, phrase: `no rows below the header, which names "x", "y", "z"`},
		{text: "x;y", sentinel: ErrFormat, phrase: `"x", "y"`},
		{text: "# nothing\n", sentinel: ErrFormat, phrase: "comments"},
		{text: "x,y,z\n1,2,3\n4,5\n6,7,8\n", sentinel: ErrFormat, phrase: "row 2 (line 3): it has 2 cells, but the header has 3"},
		{text: "x,y,z\n1,2,3\n4,5,6,7\n6,7,8\n", sentinel: ErrFormat, phrase: "row 2 (line 3): it has 4 cells"},
		{text: "x,y,z\n1,2\n4,5,6\n6,7,8\n", sentinel: ErrFormat, phrase: "row 1 (line 2)"},
		{text: "x,y,z\n1,2\n4,5\n", sentinel: ErrFormat, phrase: "row 1 (line 2)"},
		{text: "x,y,z\n1,2,3\n4,5,6\n7", sentinel: ErrFormat, phrase: "row 3 (line 4)"},
		{text: "x,y,z\n1,2,3\n4,5,6\n7;8;9\n", sentinel: ErrFormat, phrase: "row 3 (line 4)"},
		{text: "x,y\n1,2\n3,4\n5,6,7\n8,9,1\n2,3,4\n", sentinel: ErrFormat, phrase: "row 3 (line 4): it has 3 cells"},
		{text: "x,y\n1,2\nMean,2\n3,4\n", sentinel: ErrFormat, phrase: "line 3): it is a summary"},
		{text: "x,y,z\n1,2,3\nsecond day\n4,5,6\n", sentinel: ErrFormat, phrase: "line 3"},
		{text: "x,y,z\n10,20,3,5\n11,21,4,25\n", sentinel: ErrFormat, phrase: "it has 4 cells"},
		{text: "x,y,z\n1,5,2,5,3,5\n2,5,3,5,4,5\n", sentinel: ErrFormat, phrase: "it has 6 cells"},
		{text: "x y z\n1.5 2 3 4\n2.5 3 4 5\n", sentinel: ErrFormat, phrase: "it has 4 cells"},
		{text: "x,y,s\n1,2,a\n3,4,\"b\n5,6,c\n", sentinel: ErrFormat, phrase: "row 2 (line 3): a quote is opened"},
		{text: "x,y,s\n1,2,\"a\n3,4,\"b\"\n", sentinel: ErrFormat, phrase: "line 2"},
		{text: "\"x,y\n1,2\n", sentinel: ErrFormat, phrase: "line 1"},
		{text: "x,y,s\n1,2,a\n3,4,\"\n5,6,\"\n7,8,b\n", sentinel: ErrFormat, phrase: "stray quote"},
		{text: "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", sentinel: ErrFormat, phrase: "binary"},
		{text: "\xd0\xcf\x11\xe0\xa1\xb1", sentinel: ErrFormat, phrase: ".xls"},
		{text: "{\n \"type\": 1}", sentinel: ErrFormat, phrase: "JSON"},
		{text: "<!DOCTYPE html>\n<html>", sentinel: ErrFormat, phrase: "web page"},
		{text: gzipped(clean)[:40], sentinel: ErrFormat, phrase: "cut short"},
		{text: "\x1f\x8b", sentinel: ErrFormat, phrase: "cut short"},
		{text: gzipped(gzipped(gzipped(clean))), sentinel: ErrFormat, phrase: "several times"},
		{text: zipped("a.csv", clean, "b.csv", clean), sentinel: ErrFormat, phrase: "2 files"},
		{text: zipped("mimetype", "x", "content.xml", "x"), sentinel: ErrFormat, phrase: ".ods"},

		{text: "a;b\n5;1\n1.234;5\n", sentinel: ErrAmbiguous, phrase: `row 2 (line 3), column "a": "1.234" is ambiguous: it could be 1.234 or 1234; give the decimal mark with --decimal`},
		{text: "a\tb\n1,234\t5\n", sentinel: ErrAmbiguous, phrase: "--decimal"},
		{text: "a,b\n\"1,234\",5\n", sentinel: ErrAmbiguous, phrase: "--decimal"},
		{text: "a,b\n3.1,5\n\"1,234\",5\n2.7,5\n", sentinel: ErrAmbiguous, phrase: `"1,234"`},
		{text: "a,b\n3.125,5\n\"2,5\",5\n2.775,5\n", sentinel: ErrAmbiguous, phrase: "--decimal"},
		{text: "a;b;c\n1.234;1.5;2,5\n", sentinel: ErrAmbiguous, phrase: "--decimal"},
		{text: "a;b\n1,5;1\n2.5;1\n3,5;1\n", sentinel: ErrNotNumber, phrase: `"2.5" is not a number where the decimal mark is ","`},

		{text: strings.Repeat("a,", maxColumns) + "a\n", sentinel: ErrTooLarge, phrase: "20000"},
		{text: strings.Repeat("a", maxRecord+1), sentinel: ErrTooLarge, phrase: "16 MB"},
		{text: "x,y\n1,2\n3,\"" + strings.Repeat("4,5\n", maxRecord/4+1), sentinel: ErrTooLarge, phrase: "line 3"},

		{text: clean, o: ReadOptions{Skip: 9}, sentinel: ErrFormat, phrase: "--skip"},
		{text: clean, o: ReadOptions{Skip: -1}, phrase: "--skip"},
		{text: clean, o: ReadOptions{Decimal: ';'}, phrase: "--decimal"},
		{text: clean, o: ReadOptions{Delimiter: '"'}, phrase: "--delimiter"},
		{text: clean, o: ReadOptions{Encoding: "morse"}, phrase: "--encoding"},
		{text: clean, o: ReadOptions{Sheet: "Data"}, phrase: "--sheet"},
	} {
		t.Run(fmt.Sprintf("%.30q", c.text), func(t *testing.T) {
			_, err := readAndShow(c.text, c.o)
			wantError(t, err, c.sentinel, "t.csv: ", c.phrase)
		})
	}
}

func TestInflationLimit(t *testing.T) {
	zeros := bytes.NewReader(make([]byte, 2000))
	_, err := io.ReadAll(&inflater{r: zeros, n: freeSize - 1000, packed: &counter{n: 1000}})
	wantError(t, err, ErrTooLarge, "unpack it")
	zeros.Reset(make([]byte, 2000))
	if _, err := io.ReadAll(&inflater{r: zeros, n: freeSize, packed: &counter{n: freeSize / 10}}); err != nil {
		t.Errorf("tenfold growth refused: %v", err)
	}
}

func TestReadFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "t.csv")
	if _, err := ReadCSVFile(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("absent file: %v", err)
	}
	_, err := ReadCSVFile(folder)
	wantError(t, err, ErrFormat, "folder")
	must(0, os.WriteFile(path, []byte(clean), 0o600))
	table := must(ReadCSVFile(path))
	if got := must(show(table)); got != cleanShown || table.Source() != path {
		t.Errorf("read %s from %s", got, table.Source())
	}
}

func TestFailingReader(t *testing.T) {
	broken := errors.New("disk failed")
	for _, rows := range []int{1, 200_000} {
		r := io.MultiReader(strings.NewReader("x,y\n"+strings.Repeat("1,2\n", rows)), iotest.ErrReader(broken))
		_, err := Read(r, "t.csv", ReadOptions{})
		wantError(t, err, broken)
	}
}
