package mesh

import "testing"

// VerifyMesher checks meshes of d at several settings. It is exported for the
// tests that read files, which are outside the package because gis imports it.
func VerifyMesher(t *testing.T, d *Domain) {
	t.Helper()
	clean := mustClean(t, d)
	for _, o := range []Options{{MinAngle: 25}, {MinAngle: 25, Nodes: 1}, {MinAngle: 33, Nodes: 15000}} {
		m := mustTriangulate(t, d, o)
		verifyCover(t, m, clean)
		verifyAngles(t, m, o.MinAngle, clean)
	}
}
