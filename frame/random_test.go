package frame

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// randomTable returns a small table in a random dialect, and what show should make of it.
func randomTable(rng *rand.Rand) (text, want string) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	mark, blank := pick(".", ","), pick("", "NA")
	records := make([][]string, 2+rng.IntN(6))
	var shown []string
	width := 2 + rng.IntN(5)
	numeric := rng.IntN(width) // at least this column is
	for j := range width {
		name := fmt.Sprintf(pick("c%d", "c%d", "my col %d", "c%d (m)", "c%d, total"), j)
		records[0] = append(records[0], name)
		isText, decimals := j != numeric && rng.IntN(3) == 0, rng.IntN(6)
		var words []string
		var values []float64
		for i := 1; i < len(records); i++ {
			cell := strconv.FormatFloat(rng.NormFloat64()*math.Pow10(rng.IntN(5)), 'f', decimals, 64)
			value, word := must(strconv.ParseFloat(cell, 64)), pick("peat", "clay loam", "a, b", "c;d", "plot 7", "2024-01-02")
			cell = strings.Replace(cell, ".", mark, 1)
			switch {
			case j != numeric && (i > 1 || !isText) && rng.IntN(8) == 0:
				cell, value, word = blank, math.NaN(), ""
			case isText:
				cell = word
			}
			records[i], words, values = append(records[i], cell), append(words, word), append(values, value)
		}
		if isText {
			shown = append(shown, fmt.Sprintf("%s%q", name, words))
		} else {
			shown = append(shown, fmt.Sprint(name, values))
		}
	}
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma, w.UseCRLF = rune(pick(",", ";", "\t", "|")[0]), rng.IntN(2) == 0
	if rng.IntN(3) == 0 {
		title := make([]string, 1+rng.IntN(2)*(width-1))
		title[0] = pick("Survey", "Lake survey 2020", "Survey of the lake, north")
		records = slices.Insert(records, 0, title)
	}
	must(0, w.WriteAll(records))
	return b.String(), strings.Join(shown, " ")
}

func TestRandomDialects(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	const trials = 5000
	ambiguous := 0
	for range trials {
		text, want := randomTable(rng)
		if got, err := readAndShow(text, ReadOptions{}); errors.Is(err, ErrAmbiguous) {
			ambiguous++
		} else if got != want {
			t.Errorf("%q read as %s, %v", text, got, err)
		}
	}
	if ambiguous > trials/100 {
		t.Errorf("%d of %d tables were found ambiguous", ambiguous, trials)
	}
}
