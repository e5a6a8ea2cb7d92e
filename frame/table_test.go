package frame

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// columnOf returns the same cells read from a file and given to Text.
func columnOf(cells ...string) []*Table {
	text := "x,a\n"
	for i, cell := range cells {
		text += fmt.Sprintf("%d.5,%s\n", i, cell)
	}
	return []*Table{must(readText(text, ReadOptions{})), must(New(Text("a", cells)))}
}

func TestTyposAreErrors(t *testing.T) {
	for _, c := range []struct {
		cells string
		row   int
	}{
		{"1.5|3.1O|2", 2}, {"<0.5|1.5|2", 1}, {"1|2|1.2.3", 3}, {"12 m|13", 1}, {"abc|1", 1},
		{"<0.5|<0.5|<0.5|0.7", 1}, {"ND|ND|ND|ND|0.7|1.2", 1}, {"1|l|O|4", 2}, {"NA|3.1O|NA", 2},
		{"12 m|13 m|15 m", 1}, {"5%|7%|12%", 1}, {"1|0x10", 2}, {"1|1_000", 2}, {"1|1 2", 2}, {"1|-", 2},
		{"1|TRUE|2", 2}, {"1|Inf", 2}, {"-inf|1", 1}, {"1|1.5e999", 2}, {"1|#DIV/0!", 2}, {"1|1e", 2}, {"1|--2", 2},
	} {
		cells := strings.Split(c.cells, "|")
		for _, table := range columnOf(cells...) {
			if kind := must(table.Kind("a")); kind != Numeric || must(table.Missing("a"))(c.row-1) {
				t.Errorf("%s: kind %d, or the typo is missing", c.cells, kind)
			}
			_, err := table.Floats("a")
			wantError(t, err, ErrNotNumber, fmt.Sprintf("row %d", c.row), `column "a"`, quote(cells[c.row-1]))
		}
	}
}

func TestCategories(t *testing.T) {
	for _, cells := range []string{
		"peat|clay|NA", "S1|S2|S3", "0|low|high|low|high", "10 mg|20 mg|10 mg|20 mg", "0-10|10-20|20-30",
		"2024-01-02|2024-01-03", "M|F|F", "1a|1b|1a|1b",
	} {
		for _, table := range columnOf(strings.Split(cells, "|")...) {
			if kind := must(table.Kind("a")); kind != Categorical {
				t.Errorf("%s has kind %d", cells, kind)
			}
			_, err := table.Floats("a")
			wantError(t, err, ErrNotNumber, "holds text")
		}
	}
	notes := columnOf("peat", "clay", "Peat")[0].Notes()
	if len(notes) != 1 || !strings.Contains(notes[0], `"peat" and "Peat"`) {
		t.Errorf("notes = %q", notes)
	}
}

func TestCodesKeepTheirSpelling(t *testing.T) {
	cells := []string{"007", "7", "1.10", "1.1", "1.0", "100", "0.0", "+44", "12E3", "01.5", "", "-3", "12345678901234567891", "12345678901234567892"}
	for _, table := range columnOf(cells...) {
		if got := must(table.Strings("a")); !slices.Equal(got, cells) {
			t.Errorf("Strings = %q", got)
		}
		if got := must(table.Floats("a")); got[0] != 7 || got[8] != 12000 {
			t.Errorf("Floats = %v", got)
		}
		levels, index, _ := table.Levels("a")
		if len(levels) != len(cells)-1 || index[10] != -1 || levels[index[11]] != "-3" {
			t.Errorf("Levels = %q, %v", levels, index)
		}
	}
	if got := must(columnOf(`="007"`)[0].Strings("a")); got[0] != "007" {
		t.Errorf("Excel's guarded code = %q", got)
	}
}

func TestFind(t *testing.T) {
	const text = "x,X,Depth (m),Température,2020,net area,dup,dup,net_area,e\u0301te\u0301,unkept\n1,2,3,4,5,6,7,8,9,10,11\n"
	table := must(readText(text, ReadOptions{}))
	for name, want := range map[string]string{
		"x": "x", "X": "X", "Depth..m.": "Depth (m)", "depth (m)": "Depth (m)", "depth_m": "Depth (m)",
		"TEMPERATURE": "Température", "X2020": "2020", "net.area": "net area", "dup...8": "dup...8", "été": "e\u0301te\u0301",
	} {
		if got, err := table.Find(name); got != want {
			t.Errorf("Find(%q) = %q, %v; want %q", name, got, err, want)
		}
	}
	_, err := table.Find("dup")
	wantError(t, err, ErrAmbiguous, "column 7 and column 8")

	table = must(readText(text, ReadOptions{Columns: []string{"x", "dup"}}))
	_, err = table.Find("temperatur")
	wantError(t, err, ErrNoColumn, `did you mean "Température"`, `"unkept"`)
	_, err = table.Floats("unkept")
	wantError(t, err, ErrNoColumn)
	_, err = table.Floats("dup")
	wantError(t, err, ErrAmbiguous)
}

func TestSubsetKeepsPlaces(t *testing.T) {
	table := must(readText("# note\na,b\n1,\"u\nv\"\n\noops,w\n3,x\n4,y\n", ReadOptions{}))
	subset := table.Subset([]int{3, 1, 0}).Subset([]int{2, 1, 0})
	var places []string
	for i := range subset.Len() {
		places = append(places, subset.Where(i))
	}
	if want := []string{"row 1 (line 3)", "row 2 (line 6)", "row 4 (line 8)"}; !slices.Equal(places, want) {
		t.Errorf("places = %q, want %q", places, want)
	}
	_, err := subset.Named("other").Floats("a")
	wantError(t, err, ErrNotNumber, "other: row 2 (line 6)")
	if got, err := show(table.Subset([]int{2, 3})); got != `a[3 4] b["x" "y"]` {
		t.Errorf("without the typo: %s, %v", got, err)
	}
	if got, err := show(table.Subset(nil)); got != "a[] b[]" {
		t.Errorf("empty subset: %s, %v", got, err)
	}
}

func TestNew(t *testing.T) {
	_, err := New(Numbers("a", []float64{1}), Text("b", nil))
	wantError(t, err, nil, `"b" has 0 rows`)
	_, err = must(New(Numbers("a", []float64{1, math.NaN(), math.Inf(1)}))).Floats("a")
	wantError(t, err, ErrNotNumber, `row 3, column "a"`, "infinite")
}
