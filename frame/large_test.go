package frame

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestDecimalsRoundAsStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	check := func(text string) {
		want := must(strconv.ParseFloat(text, 64))
		got, _, ok := scanDecimal([]byte(text), '.')
		if !ok && strings.Contains(text, ".") || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s read as %v, %v; want %v", text, got, ok, want)
		}
	}
	for range 200_000 {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(50)-30))
		check(strconv.FormatFloat(x, "efg"[rng.IntN(3)], rng.IntN(24)-1, 64))
		// Exact ties between neighbouring floats, and their neighbours.
		whole := 1<<52 + rng.Uint64N(1<<52)
		for _, fraction := range []string{".5", ".499", ".501"} {
			check(strconv.FormatUint(whole, 10) + fraction)
		}
	}
}

// manyBlocks returns a table of several blocks, written by encoding/csv,
// and its cells by column. Each column changes its character far down.
func manyBlocks(crlf bool) (text string, columns [4][]string, lines []int) {
	const n = 30_000
	rng := rand.New(rand.NewPCG(3, 4))
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	w.UseCRLF = crlf
	must(0, w.Write([]string{"x", "remark", "late", "code"}))
	line := 2
	for i := range n {
		remark := []string{"plain", "a, b", `say "no"`, "two\nlines", "", "#1"}[rng.IntN(6)]
		row := []string{strconv.FormatFloat(rng.Float64()+1, 'f', -1, 64), remark, "", strconv.Itoa(i)}
		if i < n/10 {
			row[1] += strings.Repeat("long", 20) // so that the first block misleads about the size
		}
		if i > n/2 {
			row[2], row[3] = fmt.Sprintf("%.2f", rng.Float64()), fmt.Sprintf("%07d", i)
		}
		must(0, w.Write(row))
		for j, cell := range row {
			columns[j] = append(columns[j], cell)
		}
		lines = append(lines, line)
		line += 1 + strings.Count(remark, "\n")
	}
	w.Flush()
	return b.String(), columns, lines
}

func checkRows(t *testing.T, table *Table, first int, columns [4][]string, lines []int) {
	t.Helper()
	for j, name := range table.Names() {
		for i, cell := range must(table.Strings(name)) {
			if want := columns[j][first+i]; strings.ReplaceAll(cell, "\r", "") != want {
				t.Fatalf("%s, column %s = %q, want %q", table.Where(i), name, cell, want)
			}
		}
	}
	for i, x := range must(table.Floats("x")) {
		want := fmt.Sprintf("row %d (line %d)", first+i+1, lines[first+i])
		if x != must(strconv.ParseFloat(columns[0][first+i], 64)) || table.Where(i) != want {
			t.Fatalf("x = %v at %s, want %s at %s", x, table.Where(i), columns[0][first+i], want)
		}
	}
}

func TestManyBlocks(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, workers := range []int{1, 4} {
		runtime.GOMAXPROCS(workers)
		text, columns, lines := manyBlocks(workers == 1)
		for _, form := range []string{text, gzipped(text)} {
			table := must(readText(form, ReadOptions{}))
			if table.Len() != len(lines) {
				t.Fatalf("%d rows, want %d", table.Len(), len(lines))
			}
			checkRows(t, table, 0, columns, lines)
		}
		rows := strings.Repeat("1,2\n", 100_000)
		_, err := readText("x,y\n"+rows+"3\n"+rows+"4\n"+rows, ReadOptions{})
		wantError(t, err, ErrFormat, "row 100001 (line 100002)")
	}
}

func TestScanner(t *testing.T) {
	text, columns, lines := manyBlocks(true)
	s := must(NewScanner(strings.NewReader(text), "t.csv", ReadOptions{}))
	var chunks []*Table
	for {
		chunk, err := s.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		chunks = append(chunks, must(chunk, err))
	}
	rows := 0
	for _, chunk := range chunks {
		checkRows(t, chunk, rows, columns, lines)
		rows += chunk.Len()
	}
	if rows != len(lines) || len(chunks) < 3 {
		t.Errorf("%d rows in %d chunks", rows, len(chunks))
	}

	chunk := must(must(NewScanner(strings.NewReader("a;b\n1,50e1;NA\n,5;R\xf4ne\n"), "", ReadOptions{})).Next())
	if got := slices.Concat(must(chunk.Strings("a")), must(chunk.Strings("b"))); !slices.Equal(got, []string{"1,50e1", ",5", "NA", "Rône"}) {
		t.Errorf("cells = %q", got)
	}
	if got := must(chunk.Floats("a")); !slices.Equal(got, []float64{15, 0.5}) || !must(chunk.Missing("b"))(0) {
		t.Errorf("a = %v, or NA is not missing", got)
	}
	_, err := must(NewScanner(strings.NewReader("a,b\n"), "t.csv", ReadOptions{})).Next()
	wantError(t, err, ErrFormat, "no rows")
}

func TestEvidenceFarDown(t *testing.T) {
	open := "a;b\n" + strings.Repeat("1.234;1\n", 100_000)
	for last, want := range map[string]float64{"0.5;1": 1.234, "1.234,5;1": 1234, "7;0.5": 1.234} {
		if got, err := must(readText(open+last, ReadOptions{})).Floats("a"); err != nil || got[0] != want {
			t.Errorf("ending in %s: %v; want %v", last, err, want)
		}
	}
	_, err := must(readText("a,b\n"+strings.Repeat("1.5,1\n", 100_000)+"3.1O,1\n", ReadOptions{})).Floats("a")
	wantError(t, err, ErrNotNumber, "row 100001 (line 100002)")
}

func numericText(rows int) []byte {
	rng := rand.New(rand.NewPCG(5, 6))
	text := []byte("x,y,w1,w2,z\n")
	for range rows {
		for _, end := range []byte(",,,,\n") {
			text = append(strconv.AppendFloat(text, rng.NormFloat64(), 'g', -1, 64), end)
		}
	}
	return text
}

func TestMemoryIsNearTheColumns(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	const rows = 300_000
	text := numericText(rows)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(Read(bytes.NewReader(text), "", ReadOptions{}))
	runtime.ReadMemStats(&after)
	if got, columns := after.TotalAlloc-before.TotalAlloc, uint64(rows*5*8); got > columns*3/2 {
		t.Errorf("allocated %d bytes for columns of %d", got, columns)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{200, 100_000, 10_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			text := numericText(rows)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				must(Read(bytes.NewReader(text), "", ReadOptions{}))
			}
		})
	}
}

func BenchmarkScanner(b *testing.B) {
	text := numericText(1_000_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		s := must(NewScanner(bytes.NewReader(text), "", ReadOptions{}))
		for chunk, err := s.Next(); err == nil; chunk, err = s.Next() {
			must(chunk.Floats("x"))
		}
	}
}
