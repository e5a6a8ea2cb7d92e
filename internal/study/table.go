package study

import (
	"strings"
	"unicode"
)

// Table is one result of a study.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string // Each has as many cells as Header.
	Notes  []string
}

// String returns the title, the table and the notes as paragraphs of Markdown,
// with the columns aligned so that they also read well in a terminal.
func (t Table) String() string {
	widths := make([]int, len(t.Header))
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		for j, cell := range row {
			widths[j] = max(widths[j], width(escape(cell)), len("---"))
		}
	}
	rule := make([]string, len(widths))
	for j, w := range widths {
		rule[j] = strings.Repeat("-", w)
	}

	var b strings.Builder
	if t.Title != "" {
		b.WriteString(t.Title + "\n\n")
	}
	for _, row := range append([][]string{t.Header, rule}, t.Rows...) {
		for j, cell := range row {
			cell = escape(cell)
			b.WriteString("| " + cell + strings.Repeat(" ", widths[j]-width(cell)+1))
		}
		b.WriteString("|\n")
	}
	for _, note := range t.Notes {
		b.WriteString("\n" + note + "\n")
	}
	return b.String()
}

func escape(cell string) string { return strings.ReplaceAll(cell, "|", `\|`) }

// width counts the columns that text fills. The hat of σ̂ fills none.
func width(text string) int {
	n := 0
	for _, r := range text {
		if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}
