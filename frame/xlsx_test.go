package frame

import (
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestWorkbook(t *testing.T) {
	f := excelize.NewFile()
	put := func(sheet, cell string, row ...any) { must(0, f.SetSheetRow(sheet, cell, &row)) }
	put("Sheet1", "A1", "About this survey")
	must(f.NewSheet("Data"))
	put("Data", "A1", "Survey of the lake")
	put("Data", "B3", "x", "y", "z", "soil", "wet", "code", "fine", "typo")
	put("Data", "B4", 1.5, "2", 1234.5, "peat", true, "007", 1.234, 1)
	put("Data", "B5", -0.25, 4, nil, "Rhône", false, "010", 0.123456789012, "3.1O")
	put("Data", "B7", 3, 6, 0.5)
	must(0, f.SetCellRichText("Data", "E7", []excelize.RichTextRun{{Text: "cl"}, {Text: "ay", Font: &excelize.Font{Bold: true}}}))
	// What a cell shows must not affect what is read.
	must(0, f.SetCellStyle("Data", "B4", "H5", must(f.NewStyle(&excelize.Style{NumFmt: 3}))))
	must(f.NewSheet("Other"))
	put("Other", "A1", "a", "b")
	put("Other", "A2", 1.234, "2,5")
	book := must(f.WriteToBuffer()).String()

	table := must(readText(book, ReadOptions{}))
	want := cleanShown + " wet[1 0 NaN] fine[1.234 0.123456789012 NaN]"
	if got, err := show(table, "x", "y", "z", "soil", "wet", "fine"); got != want {
		t.Errorf("read %s, %v", got, err)
	}
	if code, where := must(table.Strings("code"))[0], table.Where(2); code != "007" || where != "row 3 (line 7)" {
		t.Errorf("code %q, place %q", code, where)
	}
	if notes := table.Notes(); !strings.Contains(notes[0], `"Data" was read`) {
		t.Errorf("notes = %q", notes)
	}
	_, err := table.Floats("typo")
	wantError(t, err, ErrNotNumber, "row 2 (line 5)", "3.1O")

	for _, o := range []ReadOptions{{Sheet: "other"}, {Sheet: "3", Decimal: ','}} {
		if got, err := readAndShow(book, o); got != "a[1.234] b[2.5]" {
			t.Errorf("%+v: read %s, %v", o, got, err)
		}
	}
	_, err = readText(book, ReadOptions{Sheet: "Absent"})
	wantError(t, err, ErrFormat, `"Sheet1", "Data", "Other"`)
	_, err = readText(book[:len(book)/2], ReadOptions{})
	wantError(t, err, ErrFormat, "cut short")
}

// bookOf returns the least workbook whose one sheet has the given rows.
func bookOf(rows string) string {
	return zipped(
		"xl/workbook.xml", `<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="t/worksheet" Target="/xl/s.xml"/></Relationships>`,
		"xl/s.xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
}

const headerRow = `<row><c t="inlineStr"><is><t>a</t><rPh><t>ay</t></rPh></is></c><c t="str"><f>LOWER("B")</f><v>b</v></c></row>`

func TestSheetCells(t *testing.T) {
	got, err := readAndShow(bookOf(headerRow+`<row><c><f>1+1.3</f><v>2.2999999999999998</v></c><c t="e"><v>#N/A</v></c></row>`), ReadOptions{})
	if got != "a[2.3] b[NaN]" {
		t.Errorf("read %s, %v", got, err)
	}
	for rows, phrase := range map[string]string{
		`<row><c><v>1</v></c></row><row><c><f>A2*2</f></c></row>`:        `"=A2*2" is not a number`,
		`<row><c><v>1</v></c></row><row><c t="e"><v>#REF!</v></c></row>`: `"#REF!" is not a number`,
		`<row><c t="s"><v>5</v></c></row>`:                               "shared string",
		`<row r="99999999"/>`:                                            "out of place",
		`<row><c r="ZZZZ2"><v>1</v></c></row>`:                           "out of place",
		`<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>`:          "too large",
		`<row><c><v>1</v></row>`:                                         "damaged",
	} {
		_, err := readAndShow(bookOf(headerRow+rows), ReadOptions{})
		wantError(t, err, nil, phrase)
	}
}
