package crs

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/mesh"
)

// A node is one element of well-known text: KEYWORD["value",1.5,CHILD[…]].
type node struct {
	keyword  string
	values   []string
	children []*node
}

// parseTree returns the first element of text, or nil if text is not
// well-known text. Real definitions take a few kilobytes.
func parseTree(text string) *node {
	if len(text) > 1<<16 {
		return nil
	}
	var open []*node
	for text != "" {
		i := strings.IndexAny(text, `[](),"`)
		if i < 0 {
			return nil
		}
		word, mark := strings.TrimSpace(text[:i]), text[i]
		text = text[i+1:]
		if mark == '[' || mark == '(' {
			open = append(open, &node{keyword: strings.ToUpper(word)})
			continue
		}
		if len(open) == 0 {
			return nil
		}
		top := open[len(open)-1]
		if mark == '"' {
			word, text, _ = strings.Cut(text, `"`)
		}
		if word != "" || mark == '"' {
			top.values = append(top.values, word)
		}
		if mark == ']' || mark == ')' {
			if open = open[:len(open)-1]; len(open) == 0 {
				return top
			}
			parent := open[len(open)-1]
			parent.children = append(parent.children, top)
		}
	}
	return nil
}

// child returns the first child with one of the keywords. Like value and
// number it accepts a nil node, so that look-ups can be chained.
func (n *node) child(keywords ...string) *node {
	if n != nil {
		for _, c := range n.children {
			if slices.Contains(keywords, c.keyword) {
				return c
			}
		}
	}
	return nil
}

func (n *node) value(i int) string {
	if n == nil || i >= len(n.values) {
		return ""
	}
	return n.values[i]
}

// number returns the number after the name, or NaN.
func (n *node) number() float64 {
	v, err := strconv.ParseFloat(n.value(1), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// unit returns the size of a system's unit in metres or radians, or NaN.
func (n *node) unit() float64 {
	keywords := []string{"UNIT", "ANGLEUNIT", "LENGTHUNIT"}
	if u := n.child(keywords...); u != nil {
		return u.number()
	}
	return n.child("AXIS").child(keywords...).number()
}

func (n *node) datum() *datum {
	if n.child("PRIMEM").number() != 0 && n.child("PRIMEM") != nil {
		return nil
	}
	return findDatum(n.child("DATUM", "ENSEMBLE").value(0))
}

// statedCode returns the EPSG code that the element claims, or 0.
func (n *node) statedCode() int {
	id := n.child("AUTHORITY", "ID")
	if code, err := strconv.Atoi(id.value(1)); err == nil && strings.EqualFold(id.value(0), "EPSG") && 0 < code && code <= 32766 {
		return code
	}
	return 0
}

// horizontal strips heights and datum shifts from a definition.
func (n *node) horizontal() *node {
	for len(n.children) > 0 && slices.Contains([]string{"COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"}, n.keyword) {
		n = n.children[0]
	}
	return n
}

func fromTree(root *node, text string) (mesh.CRS, error) {
	n := root.horizontal()
	c := mesh.CRS{EPSG: n.statedCode(), WKT: text}
	switch n.keyword {
	case "GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS":
		if strings.EqualFold(n.child("CS").value(0), "Cartesian") {
			return mesh.CRS{}, nil
		}
		if math.Abs(n.unit()*180/math.Pi-1) > 1e-3 {
			return mesh.CRS{}, errNotDegrees
		}
		c.Kind = mesh.LonLat
		if d := n.datum(); c.EPSG == 0 && d != nil {
			c.EPSG = d.code
		}
	case "PROJCS", "PROJCRS", "PROJECTEDCRS":
		c.Kind = mesh.Planar
		if c.EPSG == 0 {
			c.EPSG = impliedCode(n)
		}
	case "LOCAL_CS", "ENGCRS", "ENGINEERINGCRS":
		c.Kind = mesh.Planar
	default:
		return mesh.CRS{}, nil
	}
	return c, nil
}

// impliedCode recognises UTM zones, which Esri's files define without a code.
// It goes by the parameters, since users edit them and keep the name.
func impliedCode(n *node) int {
	d := n.child("GEOGCS", "BASEGEOGCRS", "BASEGEODCRS").datum()
	if conversion := n.child("CONVERSION"); conversion != nil {
		n = &node{children: slices.Concat(conversion.children, n.children)}
	}
	if d == nil || n.unit() != 1 || fold(n.child("PROJECTION", "METHOD").value(0)) != "transversemercator" {
		return 0
	}
	p := map[string]float64{}
	for _, c := range n.children {
		if c.keyword == "PARAMETER" {
			p[fold(c.value(0))] = c.number()
		}
	}
	// Each sum adds a parameter's two spellings, of which a file uses one.
	zone := (p["centralmeridian"] + p["longitudeofnaturalorigin"] + 183) / 6
	south := p["falsenorthing"] == 1e7
	if zone != math.Round(zone) || zone < 1 || zone > 60 ||
		p["scalefactor"]+p["scalefactoratnaturalorigin"] != 0.9996 ||
		p["latitudeoforigin"]+p["latitudeofnaturalorigin"] != 0 ||
		p["falseeasting"] != 5e5 || !south && p["falsenorthing"] != 0 {
		return 0
	}
	return d.utmCode(int(zone), south)
}
