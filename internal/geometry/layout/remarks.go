package layout

import (
	"fmt"

	"github.com/spatialspline/ssrfit/mesh"
)

// Remarks are what the user should hear of: notes on choices that were made
// for them, and warnings on what may be wrong.
type Remarks struct{ Notes, Warnings []string }

// Notef adds a note.
func (r *Remarks) Notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// Warnf adds a warning.
func (r *Remarks) Warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// LeftOut warns of the parts, on the plane, that get no estimate.
func (r *Remarks) LeftOut(l *Layout, parts *mesh.Mesh, wholeArea float64) {
	_, count := parts.Parts()
	at := l.Projection.Inverse(parts.Vertices()[0])
	share := 100 * parts.Area() / wholeArea
	if count == 1 {
		r.Warnf("left out a separate part of the domain, at (%.7g, %.7g) and with %.2g%% of its area: no observation of its own sets its level", at.X, at.Y, share)
		return
	}
	r.Warnf("left out %d separate parts of the domain, one at (%.7g, %.7g), with %.2g%% of its area in all: no observation of their own sets their level", count, at.X, at.Y, share)
}
