package layout

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

// ErrOutside marks places that are not in the domain.
var ErrOutside = errors.New("outside the domain")

// Spec says what to lay out. Positions are in the user's coordinates, and
// lengths on the plane.
type Spec struct {
	CRS     mesh.CRS
	Domain  *mesh.Domain // With no Mesh either, a hull of the points is the domain.
	Mesh    *mesh.Mesh
	Element fem.Element

	Nodes             int
	MaxEdge, MinAngle float64
	DataNodes         bool
	Simplify, Extend  float64
	Conditions        []boundary.Condition

	Default Default // For a mesh with no Nodes, MaxEdge or DataNodes.

	X, Y []float64 // The observations.
	// OccupiedOnly leaves out the parts of the domain that have no observation.
	OccupiedOnly bool
}

// Sized reports whether the user has seen to the size of the mesh.
func (s *Spec) Sized() bool { return s.Mesh != nil || s.DataNodes || s.Nodes != 0 || s.MaxEdge != 0 }

func (s *Spec) points() []mesh.Point {
	points := make([]mesh.Point, len(s.X))
	for i := range points {
		points[i] = mesh.Point{X: s.X[i], Y: s.Y[i]}
	}
	return points
}

// Extent returns the box round some observations.
func Extent(x, y []float64) mesh.Box {
	box := mesh.Box{Min: mesh.Point{X: math.Inf(1), Y: math.Inf(1)}, Max: mesh.Point{X: math.Inf(-1), Y: math.Inf(-1)}}
	for i := range x {
		if !math.IsNaN(x[i] + y[i]) {
			box.Min.X, box.Max.X = min(box.Min.X, x[i]), max(box.Max.X, x[i])
			box.Min.Y, box.Max.Y = min(box.Min.Y, y[i]), max(box.Max.Y, y[i])
		}
	}
	return box
}

// Build makes a layout.
func Build(ctx context.Context, spec Spec, remarks *Remarks) (*Layout, error) {
	l := &Layout{CRS: spec.CRS}
	if err := l.project(&spec, remarks); err != nil {
		return nil, err
	}
	var m *mesh.Mesh
	var err error
	if spec.Mesh != nil {
		m, err = l.adopt(spec.Mesh, remarks)
	} else {
		m, err = l.triangulate(ctx, &spec, remarks)
	}
	if err != nil {
		return nil, err
	}
	l.Space = fem.NewSpace(m, spec.Element)
	if l.Region == nil {
		l.Region = m
	}
	l.Slack = max(l.Slack, l.Projection.Tolerance(l.Region.Bounds()))
	l.warnOfSpeck(&spec, remarks)
	return l, nil
}

// project chooses the projection, if the coordinates need one.
func (l *Layout) project(spec *Spec, remarks *Remarks) error {
	var outline []mesh.Point
	switch {
	case spec.CRS.Kind == mesh.Planar:
		return nil
	case spec.Mesh != nil:
		outline = spec.Mesh.Vertices()
	case spec.Domain != nil:
		for _, polygon := range spec.Domain.Polygons {
			outline = append(outline, polygon.Outer...)
		}
	default:
		outline = spec.points()
	}
	box := mesh.Bounds(outline)
	if spec.CRS.Kind == mesh.Unknown {
		if couldBeDegrees(box) {
			remarks.Notef("the coordinates are taken as planar; if they are degrees of longitude and latitude, give --crs lonlat")
		}
		return nil
	}
	var err error
	if l.Projection, err = gis.NewProjection(outline); err == nil {
		return nil
	}
	if data := Extent(spec.X, spec.Y); len(spec.X) > 0 && (disjoint(data, box) || degreesAmongMetres(data, box)) {
		return fmt.Errorf("the data are %w: %s", ErrOutside, Mismatch(data, box))
	}
	return err
}

// adopt puts the user's mesh on the plane.
func (l *Layout) adopt(m *mesh.Mesh, remarks *Remarks) (*mesh.Mesh, error) {
	p := l.Projection
	if p == nil && m.CRS.Kind == mesh.LonLat {
		// It may have been checked on the globe alone.
		if _, err := mesh.New(m.Vertices(), m.Triangles()); err != nil {
			return nil, fmt.Errorf("the mesh is in degrees, and is not valid with --crs planar: %w", err)
		}
	}
	if p == nil {
		return m, nil
	}
	moved := m.Map(p.Forward)
	planar, err := mesh.New(moved.Vertices(), m.Triangles())
	if err != nil {
		return nil, fmt.Errorf("the mesh does not survive projection from degrees to km; mesh the boundary instead, or give --crs planar: %w", err)
	}
	l.warnOfDistortion(planar.Vertices(), remarks)
	// An edge that is straight in degrees is curved on the plane.
	for _, edge := range m.Boundary() {
		a, b := m.Vertices()[edge.From], m.Vertices()[edge.To]
		if math.Abs(a.X-b.X) < 180 {
			_, sag := planar.Nearest(p.Forward(mesh.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}))
			l.Slack = max(l.Slack, 1.1*sag)
		}
	}
	return planar, nil
}

// domain returns the clean domain on the plane.
func (l *Layout) domain(spec *Spec, remarks *Remarks) (*mesh.Domain, error) {
	if spec.Domain == nil {
		if len(spec.X) == 0 {
			return nil, errors.New("there is no domain: give a boundary or a mesh")
		}
		remarks.Notef("there is no boundary, so the domain is a hull round the data; --boundary gives the true one")
		hull, err := mesh.Hull(l.planarPoints(spec))
		if err == nil {
			l.warnOfDistortion(hull.Polygons[0].Outer, remarks)
		}
		return hull, err
	}
	domain, warnings, err := l.Projection.Flatten(spec.Domain)
	remarks.Warnings = append(remarks.Warnings, warnings...)
	if err != nil || spec.Simplify == 0 {
		return domain, err
	}
	l.Slack = spec.Simplify // What was inside stays inside.
	return domain.Simplify(spec.Simplify)
}

func (l *Layout) planarPoints(spec *Spec) []mesh.Point {
	points := spec.points()
	kept := points[:0]
	for _, p := range points {
		if q, ok := l.plane(p); ok {
			kept = append(kept, q)
		}
	}
	return kept
}

func (l *Layout) triangulate(ctx context.Context, spec *Spec, remarks *Remarks) (*mesh.Mesh, error) {
	domain, err := l.domain(spec, remarks)
	if err != nil {
		return nil, err
	}
	if spec.OccupiedOnly && len(domain.Polygons) > 1 {
		if domain, err = l.occupied(ctx, domain, spec, remarks); err != nil {
			return nil, err
		}
	}
	if spec.Extend > 0 {
		if l.Region, err = mesh.Triangulate(ctx, domain, mesh.Options{Unrefined: true}); err != nil {
			return nil, err
		}
		if domain, err = domain.Extend(spec.Extend); err != nil {
			return nil, err
		}
	}

	options := mesh.Options{Nodes: spec.Nodes, MaxEdge: spec.MaxEdge, MinAngle: spec.MinAngle}
	switch sized := spec.Nodes != 0 || spec.MaxEdge != 0; {
	case spec.DataNodes && !sized && spec.MinAngle == 0:
		options.Unrefined = true
	case spec.DataNodes && !sized:
		options.MaxEdge = math.MaxFloat64 // Refine for the angle alone.
	}
	if spec.DataNodes {
		options.Points = l.planarPoints(spec)
	}
	if !options.Unrefined {
		options.Points = append(options.Points, boundary.Ends(domain, spec.Conditions, boundary.Options{Projection: l.Projection})...)
	}
	if !spec.Sized() {
		return l.defaultMesh(ctx, spec, plan{domain: domain, options: options})
	}
	m, err := mesh.Triangulate(ctx, domain, options)
	if err == nil && spec.Nodes > 0 && len(m.Vertices()) > spec.Nodes+spec.Nodes/5 {
		remarks.Notef("the mesh has %d vertices, not %d, because the boundary's detail needs them; --simplify or a smaller --min-angle gives fewer",
			len(m.Vertices()), spec.Nodes)
	}
	return m, err
}

// occupied returns the parts of the domain that hold an observation, or are
// the nearest to one, so that no nodes are spent on the others.
func (l *Layout) occupied(ctx context.Context, domain *mesh.Domain, spec *Spec, remarks *Remarks) (*mesh.Domain, error) {
	coarse, err := mesh.Triangulate(ctx, domain, mesh.Options{Unrefined: true})
	if err != nil {
		return nil, err
	}
	partOf, count := coarse.Parts()
	held, inside := make([]bool, count), false
	for i := range spec.X {
		if p, ok := l.plane(mesh.Point{X: spec.X[i], Y: spec.Y[i]}); ok {
			at, found := coarse.Locate(p)
			if inside = inside || found; !found {
				at, _ = coarse.Nearest(p)
			}
			held[partOf[at.Triangle]] = true
		}
	}
	if !inside || !slices.Contains(held, false) {
		return domain, nil
	}
	remarks.LeftOut(l, coarse.Subset(func(t int) bool { return !held[partOf[t]] }), domain.Area())
	return coarse.Subset(func(t int) bool { return held[partOf[t]] }).Outline(), nil
}
