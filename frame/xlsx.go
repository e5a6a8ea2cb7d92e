package frame

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A workbook is an .xlsx file (ECMA-376). Reading the cells' stored values
// takes little code, whereas a spreadsheet library's initialisation would be
// paid by every run of the command.
type workbook struct {
	archive *zip.Reader
	packed  *counter
	path    string // of the part that lists the sheets
}

// findWorkbook returns nil if the archive is not a workbook.
func findWorkbook(archive *zip.Reader, packed *counter) *workbook {
	for _, f := range archive.File {
		if name := partName(f); path.Base(name) == "workbook.xml" {
			return &workbook{archive, packed, name}
		}
	}
	return nil
}

func partName(f *zip.File) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/"))
}

// each calls visit for every element of a part that has the given name.
func (w *workbook) each(part, element string, visit func(*xml.Decoder, *xml.StartElement) error) error {
	i := slices.IndexFunc(w.archive.File, func(f *zip.File) bool { return partName(f) == strings.ToLower(part) })
	if i < 0 {
		return damaged(fmt.Errorf("it lacks %s", part))
	}
	// The zip package holds a part to its declared size.
	f := w.archive.File[i]
	if limit := uint64(max(freeSize, maxRatio*w.packed.n)); f.UncompressedSize64 > min(limit, maxPart) {
		return fmt.Errorf("the workbook is %w: %s would unpack to %d MB; save it as CSV", ErrTooLarge, part, f.UncompressedSize64>>20)
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	for d := xml.NewDecoder(r); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == element {
			err = visit(d, &start)
		}
		if err != nil {
			return damaged(err)
		}
	}
}

const maxPart = 4 << 30 // bytes of XML in one sheet

func attribute(e *xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

// contents lists the worksheets, and reads the strings that they share.
func (w *workbook) contents() (sheets []sheetEntry, shared []string, err error) {
	folder := path.Dir(w.path)
	worksheets, sharedPart := make(map[string]string), ""
	err = w.each(path.Join(folder, "_rels/workbook.xml.rels"), "Relationship", func(_ *xml.Decoder, e *xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		switch path.Base(attribute(e, "Type")) {
		case "worksheet":
			worksheets[attribute(e, "Id")] = target
		case "sharedStrings":
			sharedPart = target
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	err = w.each(w.path, "sheet", func(_ *xml.Decoder, e *xml.StartElement) error {
		if part := worksheets[attribute(e, "id")]; part != "" {
			state := attribute(e, "state")
			sheets = append(sheets, sheetEntry{attribute(e, "name"), part, state != "" && state != "visible"})
			delete(worksheets, attribute(e, "id"))
		}
		return nil
	})
	// Some writers refer to shared strings that they never write.
	if err != nil || !slices.ContainsFunc(w.archive.File, func(f *zip.File) bool { return partName(f) == strings.ToLower(sharedPart) }) {
		return sheets, nil, err
	}
	err = w.each(sharedPart, "si", func(d *xml.Decoder, _ *xml.StartElement) error {
		content, err := readContent(d)
		shared = append(shared, content.text)
		return err
	})
	return sheets, shared, err
}

// source returns the sheet that o names as delimited text. By default it
// takes the first visible sheet that has numbers in two rows or more, which
// passes over a cover page, or else the first that is not empty.
func (w *workbook) source(o ReadOptions) (*source, error) {
	sheets, shared, err := w.contents()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, s := range sheets {
		names = append(names, strconv.Quote(s.name))
	}
	list := strings.Join(names, ", ")
	candidates := slices.DeleteFunc(slices.Clone(sheets), func(s sheetEntry) bool { return s.hidden })
	if o.Sheet != "" {
		i := slices.IndexFunc(sheets, func(s sheetEntry) bool {
			return strings.EqualFold(strings.TrimSpace(s.name), strings.TrimSpace(o.Sheet))
		})
		if number, err := strconv.Atoi(o.Sheet); i < 0 && err == nil {
			i = number - 1
		}
		if i < 0 || i >= len(sheets) {
			return nil, fmt.Errorf("%w: it has no sheet %q (--sheet); the sheets are %s", ErrFormat, o.Sheet, list)
		}
		candidates = sheets[i : i+1]
	}
	var chosen *sheet
	for _, entry := range candidates {
		s := &sheet{name: entry.name, shared: shared, comma: o.Decimal == ','}
		if err := w.each(entry.part, "row", s.readRow); err != nil {
			return nil, err
		}
		if chosen == nil || chosen.width == 0 || s.numericRows >= 2 {
			chosen = s
		}
		if s.numericRows >= 2 {
			break
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("%w: it has no visible worksheet (see --sheet)", ErrFormat)
	}
	src := &source{text: chosen, sheet: true}
	if o.Sheet == "" && len(sheets) > 1 {
		src.notes = []string{fmt.Sprintf("of the sheets %s, %q was read; choose another with --sheet", list, chosen.name)}
	}
	return src, nil
}
