package formula

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// A term is a set of variables, as ascending indices.
type term []int

func (t term) union(u term) term {
	both := slices.Concat(t, u)
	slices.Sort(both)
	return slices.Compact(both)
}

// covers reports whether t has every variable of u, except perhaps one.
func (t term) covers(u term, except int) bool {
	return !slices.ContainsFunc(u, func(k int) bool { return k != except && !slices.Contains(t, k) })
}

func (t term) key() string {
	key := make([]byte, 0, 2*len(t))
	for _, k := range t {
		key = binary.AppendUvarint(key, uint64(k))
	}
	return string(key)
}

// An expander applies the algebra of Wilkinson and Rogers (1973), giving
// terms in the order that R does.
type expander struct {
	recognise Recogniser
	variables []*variable
	index     map[string]int // by label
	work      int
}

// maxWork bounds the effort of an expansion, in variables handled. A short
// formula can ask for a great many products that turn out to be repeats.
const maxWork = 10_000_000

// A termSet keeps terms in order of first appearance.
type termSet struct {
	terms []term
	seen  map[string]bool
}

func (x *expander) add(s *termSet, terms ...term) error {
	if s.seen == nil {
		s.seen = make(map[string]bool)
	}
	for _, t := range terms {
		if key := t.key(); !s.seen[key] {
			s.seen[key] = true
			s.terms = append(s.terms, t)
		}
		if x.work += len(t); x.work > maxWork || len(s.terms) > maxTerms {
			return expr.Errorf("the formula expands to too many terms (the limit is %d); ask for fewer interactions", maxTerms)
		}
	}
	return nil
}

// cross adds the product of each term of left with each of right.
func (x *expander) cross(s *termSet, left, right []term) error {
	for _, a := range left {
		for _, b := range right {
			if err := x.add(s, a.union(b)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *expander) expand(n *expr.Node) ([]term, error) {
	switch n = n.Bare(); {
	case n.Kind == expr.Number:
		if n.Value != 0 && n.Value != 1 {
			return nil, expr.Errorf("the number %s is not a term; put arithmetic inside I(), as in I(2*a)", n)
		}
		return nil, nil
	case n.Is(expr.Unary, "+"):
		return x.expand(n.Args[0])
	case n.Is(expr.Unary, "-"):
		if n.Args[0].Bare().Kind != expr.Number {
			return nil, expr.Errorf("%s removes a term from nothing; for a negated covariate write I(%s)", n, n)
		}
		return x.expand(n.Args[0])
	case n.Is(expr.Binary, "^"):
		return x.power(n)
	case n.Is(expr.Binary, "+"), n.Is(expr.Binary, "-"):
		return x.sum(n)
	case n.Kind == expr.Binary && slices.Contains([]string{":", "*", "/", "%in%"}, n.Text) && !isMembership(n):
		return x.product(n)
	}
	v, err := x.recognise.variable(n)
	if err != nil {
		return nil, err
	}
	k, ok := x.index[v.label]
	if !ok {
		if x.index == nil {
			x.index = make(map[string]int)
		}
		k = len(x.variables)
		x.index[v.label] = k
		x.variables = append(x.variables, v)
	}
	return []term{{k}}, nil
}

// sum expands a whole chain of + and − at once, in linear time.
func (x *expander) sum(n *expr.Node) ([]term, error) {
	var chain []*expr.Node
	for ; n.Is(expr.Binary, "+") || n.Is(expr.Binary, "-"); n = n.Args[0] {
		chain = append(chain, n)
	}
	chain = append(chain, &expr.Node{Text: "+", Args: []*expr.Node{nil, n}})
	var s termSet
	for _, link := range slices.Backward(chain) {
		terms, err := x.expand(link.Args[1])
		if err != nil {
			return nil, err
		}
		if link.Text == "+" {
			if err := x.add(&s, terms...); err != nil {
				return nil, err
			}
			continue
		}
		for _, t := range terms {
			if key := t.key(); s.seen[key] {
				delete(s.seen, key)
				s.terms = slices.DeleteFunc(s.terms, func(u term) bool { return slices.Equal(t, u) })
			}
		}
	}
	return s.terms, nil
}

func (x *expander) product(n *expr.Node) ([]term, error) {
	left, err := x.expand(n.Args[0])
	if err != nil {
		return nil, err
	}
	right, err := x.expand(n.Args[1])
	if err != nil {
		return nil, err
	}
	if len(left) == 0 || len(right) == 0 {
		return nil, expr.Errorf("one side of %s has no terms; for arithmetic write I(%s)", n, n)
	}
	var s termSet
	switch n.Text {
	case "*":
		err = x.add(&s, slices.Concat(left, right)...)
	case "/":
		err = x.add(&s, left...)
		left = []term{slices.Concat(left...).union(nil)}
	case "%in%":
		right = []term{slices.Concat(right...).union(nil)}
	}
	if err == nil {
		err = x.cross(&s, left, right)
	}
	return s.terms, err
}

func (x *expander) power(n *expr.Node) ([]term, error) {
	base, err := x.expand(n.Args[0])
	if err != nil {
		return nil, err
	}
	// R reads a^2 as a, which is never what was meant.
	order := n.Args[1].Bare()
	if len(base) < 2 || order.Kind != expr.Number || order.Value < 1 || order.Value != math.Trunc(order.Value) {
		return nil, expr.Errorf("^ crosses terms, as in (a + b)^2; for a power write I(%s)", n)
	}
	terms := base
	for range int(min(order.Value, float64(len(base)))) - 1 {
		var s termSet
		if err := x.cross(&s, base, terms); err != nil {
			return nil, err
		}
		terms = s.terms
	}
	return terms, nil
}
