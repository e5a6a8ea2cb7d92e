package meshfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// ParseTriangle reads the .node and .ele files of Shewchuk's Triangle. It
// ignores attributes, boundary markers and the midside nodes of -o2.
func ParseTriangle(node, ele string) (*File, error) {
	f := new(File)
	err := readRows(node, 2, mesh.MaxNodes, "nodes", func(dimension int) error {
		if dimension != 2 {
			return fmt.Errorf("the mesh has %d dimensions; only meshes of the plane are read", dimension)
		}
		return nil
	}, func(number int, v [3]float64) error {
		return f.addVertex(number, mesh.Point{X: v[0], Y: v[1]})
	})
	if err != nil {
		return nil, fmt.Errorf(".node file, %w", err)
	}
	err = readRows(ele, 3, 2*mesh.MaxNodes, "triangles", func(nodes int) error {
		if nodes != 3 && nodes != 6 {
			return fmt.Errorf("its elements have %d nodes, so they are not triangles", nodes)
		}
		return nil
	}, func(number int, v [3]float64) error {
		if !whole(v[0]) || !whole(v[1]) || !whole(v[2]) {
			return errors.New("the corners must be whole numbers")
		}
		return f.addTriangle(number, [3]int{int(v[0]), int(v[1]), int(v[2])})
	})
	if err != nil {
		return nil, fmt.Errorf(".ele file, %w", err)
	}
	return f, nil
}

func whole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<53 }

// readRows reads a header, which holds a count and a width, and then that many
// rows, each a number and at least the given values.
func readRows(text string, values, limit int, what string, width func(int) error, row func(int, [3]float64) error) error {
	promised, found, number := -1, 0, 0
	for text != "" {
		var line string
		line, text = cutLine(text)
		number++
		line, _, _ = strings.Cut(line, "#")
		words := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ',' })
		if len(words) == 0 {
			continue
		}
		if found == promised {
			return fmt.Errorf("line %d: there are more than the %d %s that the header promises", number, promised, what)
		}
		need := 1 + values
		if promised < 0 {
			need = 2
		}
		v, err := parseRow(words, need)
		switch {
		case err != nil:
		case promised < 0:
			promised = int(v[0])
			if err = checkCount(promised, limit, text, what); err == nil {
				err = width(int(v[1]))
			}
		default:
			found++
			err = row(int(v[0]), [3]float64(v[1:]))
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	if promised < 0 {
		return errors.New("line 1: the header is missing")
	}
	if found != promised {
		return fmt.Errorf("line %d: it ends after %d of %d %s, so it is cut short", number, found, promised, what)
	}
	return nil
}

// parseRow reads n numbers, of which the first is whole.
func parseRow(words []string, n int) (v [4]float64, err error) {
	if len(words) < n {
		return v, fmt.Errorf("expected %d numbers, found %d", n, len(words))
	}
	for i, word := range words[:n] {
		if v[i], err = strconv.ParseFloat(word, 64); err != nil || i == 0 && !whole(v[i]) {
			return v, fmt.Errorf("%s is not a valid number here", vector.Excerpt(word))
		}
	}
	return v, nil
}
