package frame

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// A layout is what the first lines show of how a table is written.
type layout struct {
	dialect
	header     *header
	needed     int    // cells that a row must have
	kept       []int  // positions in the header
	numeric    []bool // by position: most cells are numbers
	hashedRows bool   // the first column's cells start with #
	marks      []byte // by position: the decimal mark, or 0 if it is still open
	convention convention
	missing    []string

	start     int // where the rows begin in the sample
	firstLine int
	remarks   notes
}

// detectLayout finds the layout of a table from its first lines.
func detectLayout(sample []byte, o ReadOptions, sheet bool) (*layout, error) {
	if err := refuseOtherText(sample); err != nil && !sheet {
		return nil, err
	}
	start, line := 0, o.Skip+1
	first := bytes.Trim(sample[:lineEnd(sample, 0)], `"`)
	if sheet {
		o.Delimiter = '\t'
	} else if len(first) >= 5 && strings.EqualFold(string(first[:4]), "sep=") && !isDigit(first[4]) && len(bytes.Trim(first[5:], string(first[4:5])+" ")) == 0 {
		// Excel's own way of naming the delimiter.
		if o.Delimiter == 0 {
			o.Delimiter = rune(first[4])
		}
		start, _ = pastLineEnd(sample, lineEnd(sample, 0))
		line++
	}
	var best *survey
	for _, d := range dialectsFor(sample[start:], byte(o.Delimiter)) {
		if d.delimiter == ' ' && best != nil && best.sound {
			break
		}
		if s := newSurvey(d, sample, start, line, o); best == nil || s.score > best.score {
			best = s
		}
	}
	if len(best.lines) == 0 || best.head < 0 && best.body == len(best.lines) {
		switch {
		case best.failure != nil:
			return nil, best.failure
		case o.Skip > 0:
			return nil, fmt.Errorf("%w: it is empty after line %d (--skip)", ErrFormat, o.Skip)
		case len(best.lines) > 0:
			return nil, fmt.Errorf("%w: it holds only comments", ErrFormat)
		}
		return nil, fmt.Errorf("%w: it is empty", ErrFormat)
	}
	l := &layout{dialect: best.dialect}
	rows := l.readHeader(best, o)
	l.study(rows, o, sheet)
	return l, nil
}

// dialectsFor returns the dialects worth trying, the likeliest first.
func dialectsFor(sample []byte, given byte) []dialect {
	delimiters := []byte{given}
	if given == 0 {
		delimiters = slices.DeleteFunc([]byte(",\t;| "), func(d byte) bool {
			return d != ',' && bytes.IndexByte(sample, d) < 0 && (d != ' ' || bytes.IndexByte(sample, '\t') < 0)
		})
	}
	quote := byte('"')
	first := bytes.TrimSpace(sample[:lineEnd(sample, 0)])
	if bytes.Count(first, []byte("'")) >= 4 && first[0] == '\'' && first[len(first)-1] == '\'' {
		quote = '\''
	}
	var dialects []dialect
	for _, d := range delimiters {
		dialects = append(dialects, dialect{d, quote})
	}
	return dialects
}

// readHeader takes the names from the survey, and returns the lines that are rows.
func (l *layout) readHeader(s *survey, o ReadOptions) []line {
	var names []string
	remark := ""
	top := s.head
	if s.head < 0 {
		top = s.body
		for j := range s.used {
			names = append(names, fmt.Sprintf("V%d", j+1))
		}
		l.start, l.firstLine = s.lines[top].start, s.lines[top].number
		remark = fmt.Sprintf("line %d holds numbers, not names, so the columns are called V1, V2 and so on", l.firstLine)
		l.remarks.note(remark)
	} else {
		names = l.names(s)
	}
	if i := slices.IndexFunc(s.lines[:top], func(above line) bool { return !above.hashed() }); i >= 0 {
		l.remarks.note(fmt.Sprintf("the table is taken to start on line %d, below %s; if that is wrong, give --skip",
			s.lines[top].number, quote(s.lines[i].text(0))))
	}
	l.needed = len(names)
	for l.needed > 1 && names[l.needed-1] == "" {
		l.needed--
	}
	l.header = newHeader(names)
	l.header.noFlags = o.NoFlags
	if len(names) == 1 && strings.ContainsAny(names[0], ",;:|~\t ") {
		remark = "if that is several names, " + l.header.advise("give --delimiter or --skip", "put commas between them")
	}
	if remark != "" {
		l.header.remark = " (" + remark + ")"
	}
	l.numeric = extend(s.numeric, max(len(names), len(s.numeric)))

	rows := s.lines[top:]
	if s.head >= 0 {
		last := rows[0]
		if rows = rows[1:]; len(rows) > 1 && s.isUnits(rows[0]) {
			last, rows = rows[0], rows[1:]
			l.remarks.note(fmt.Sprintf("line %d has no numbers, so it is taken for the columns' units and ignored", last.number))
		}
		l.start, l.firstLine = last.end, last.number+last.lines
	}
	hashed := 0
	rows = slices.DeleteFunc(slices.Clone(rows), func(r line) bool { return len(r.cells) < l.needed })
	for _, r := range rows {
		if r.hashed() && len(r.cells[0]) > 1 && r.cells[0][1] != ' ' && r.numbers > 0 {
			hashed++
		}
	}
	l.hashedRows = 2*hashed > len(rows)
	return slices.DeleteFunc(rows, func(r line) bool { return r.hashed() && !l.hashedRows })
}

func (l *layout) names(s *survey) []string {
	head := s.lines[s.head]
	var names []string
	for _, cell := range head.cells {
		name, assumed := cellText(cell)
		if assumed {
			l.remarks.note(assumedEncoding)
		}
		// A spreadsheet's heading may be broken over lines.
		names = append(names, strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r == '\n' || r == '\r' }), " "))
	}
	if head.hashed() && !s.namesAll(head) || head.hashed() && len(names[0]) > 1 && s.numeric[0] {
		// NumPy and gnuplot put the header in a comment.
		if names[0] = strings.TrimLeft(names[0], "# "); names[0] == "" && len(names) > 1 {
			names = names[1:]
		}
	}
	if len(names) == s.used-1 && s.hasRowNames() {
		names = slices.Insert(names, 0, "")
		l.remarks.note("the header is one name short, so the first column is taken for R's row names")
	}
	return names
}

// study chooses the columns to keep, and settles what decimal marks it can.
func (l *layout) study(rows []line, o ReadOptions, sheet bool) {
	l.convention = convention{given: byte(o.Decimal), pointIsUsual: sheet || l.delimiter == ',' || l.delimiter == ' ', separate: sheet}
	for _, mark := range o.Missing {
		mark = strings.TrimSpace(mark)
		l.missing = append(l.missing, mark)
		if shapeOf(mark) == commaOnly {
			mark = strings.Replace(mark, ",", ".", 1)
		}
		if x, ok := parseNumber(mark, '.'); ok {
			l.convention.missing = append(l.convention.missing, x)
		}
	}
	width := len(l.header.names)
	seen := make([]evidence, width)
	wanted := make([]bool, width)
	for j := range width {
		// A trailing delimiter makes a column with neither name nor values.
		wanted[j] = o.Columns == nil && l.header.written[j] != ""
		for _, r := range rows {
			if j < len(r.cells) && r.shapes[j] != absent {
				seen[j].add(r.shapes[j], bytes.IndexByte(r.cells[j], ',') >= 0)
				wanted[j] = o.Columns == nil
			}
		}
		l.convention.learn(seen[j])
	}
	for _, name := range o.Columns {
		for _, j := range l.header.matches(name) {
			wanted[j] = true
		}
	}
	for j := range width {
		l.marks = append(l.marks, l.convention.markFor(seen[j]))
		if wanted[j] {
			l.kept = append(l.kept, j)
		}
	}
}
