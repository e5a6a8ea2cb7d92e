package ssr

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
)

// dropRepeats leaves out the copies of whole rows, if there are far more than chance
// would give. A join makes them, and they pass for data that have no noise.
func (s *setting) dropRepeats(rows *sample, y []float64) error {
	t := rows.table
	keys, err := s.circumstances(t)
	if err != nil {
		return err
	}
	// Copies share their key, so a share of the keys is a fair sample of a long table.
	const enough = 50_000
	if share := uint64(1 + len(y)/enough); len(surplus(keys, y, share)) == 0 {
		return nil
	}
	if copies := surplus(keys, y, 1); len(copies) > 0 {
		rows.Warnf("%d of the %d rows are exact copies of others, far more than chance would give, such as %s, so they were left out; remove them from the file, or keep them with %s",
			len(copies), t.Len(), t.Where(copies[0]), s.turnOff())
		rows.findings, rows.repeated = append(rows.findings, rows.Warnings[len(rows.Warnings)-1]), true
		rows.drop(copies)
	}
	return nil
}

// circumstances returns, for each row, a hash of all that the fit uses but the response.
func (s *setting) circumstances(t *frame.Table) ([]uint64, error) {
	names := append(s.covariates(), s.xName, s.yName, s.options.Weights, s.options.RegionID, s.options.Track)
	keys := make([]uint64, t.Len())
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == "" }) {
		values, err := codes(t, name)
		if err != nil {
			return nil, err
		}
		for i, v := range values { // A step of Steele's SplitMix.
			v = (keys[i] + v + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
			v = (v ^ v>>31) * 0x94d049bb133111eb
			keys[i] = v ^ v>>29
		}
	}
	return keys, nil
}

// covariates returns the columns on the right of the formula.
func (s *setting) covariates() []string {
	names := slices.Clone(s.formula.CovariateColumns())
	for _, special := range s.formula.Specials() {
		names = append(names, special.Columns...)
	}
	return names
}

// codes returns a number for each cell of a column, which is the same where the cells are.
func codes(t *frame.Table, name string) ([]uint64, error) {
	if numbers, err := t.Floats(name); err == nil {
		return convert(numbers, func(v float64) uint64 { return bits.ReverseBytes64(math.Float64bits(v)) }), nil
	}
	_, levels, err := t.Levels(name)
	out := make([]uint64, len(levels))
	for i, level := range levels {
		out[i] = uint64(level)
	}
	return out, err
}

// surplus returns the rows that are copies, ascending, among those whose key a number divides.
//
// Rows of one key may tie by chance, if the response is rounded or is often zero. But
// chance also makes them differ by the least step, about as often, and a join does not.
func surplus(keys []uint64, y []float64, share uint64) (copies []int) {
	var rows []int
	for i, key := range keys {
		if key%share == 0 {
			rows = append(rows, i)
		}
	}
	slices.SortFunc(rows, func(i, j int) int { return cmp.Or(cmp.Compare(keys[i], keys[j]), cmp.Compare(y[i], y[j]), i-j) })
	var runs [][]int // Of equal rows.
	for from, to := 0, 1; from < len(rows); to++ {
		if to == len(rows) || keys[rows[to]] != keys[rows[from]] || y[rows[to]] != y[rows[from]] {
			runs, from = append(runs, rows[from:to]), to
		}
	}
	// Fewer copies than this, or than one row in fifty, cannot mislead a search, and may
	// well be meant.
	const fewest, oneIn = 8, 50
	if len(rows)-len(runs) < fewest {
		return nil
	}

	values := convert(runs, func(run []int) float64 { return y[run[0]] })
	slices.Sort(values)
	commonest := commonValue(values)
	values = slices.Compact(values)
	var divisor, telling, ties, near int
	for k, run := range runs {
		value := y[run[0]]
		if divisor = gcd(divisor, len(run)); value != commonest {
			telling, ties = telling+1, ties+len(run)-1
		}
		if k > 0 && keys[runs[k-1][0]] == keys[run[0]] {
			lower := y[runs[k-1][0]]
			if rank, _ := slices.BinarySearch(values, value); values[rank-1] == lower || lower == commonest || value == commonest {
				near += min(len(run), len(runs[k-1]))
			}
		}
	}
	// Coarse rounding gives a few ties for each near miss, but not ten. A response with a
	// common value may be a class that seldom changes at a place, and so give any number.
	beyondChance := near == 0 || ties >= 10*near && math.IsNaN(commonest)
	for _, run := range runs {
		switch {
		case divisor > 1 && telling >= fewest: // Every row has been multiplied, chance ties and all.
			copies = append(copies, run[len(run)/divisor:]...)
		case ties >= max(fewest, telling/oneIn) && beyondChance:
			copies = append(copies, run[1:]...)
		}
	}
	slices.Sort(copies)
	return copies
}

// commonValue returns the commonest of some sorted values, if it makes up a tenth of
// them, as zero may. Otherwise it returns NaN.
func commonValue(values []float64) float64 {
	common, most := math.NaN(), len(values)/10
	for from, to := 0, 1; from < len(values); to++ {
		if to == len(values) || values[to] != values[from] {
			if to-from > max(most, 1) {
				common, most = values[from], to-from
			}
			from = to
		}
	}
	return common
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
