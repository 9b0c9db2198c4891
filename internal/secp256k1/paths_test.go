package secp256k1

import "testing"

// TestPaths says, with -v, which paths the tests of this package cover here.
// .ci/run prints its lines.
func TestPaths(t *testing.T) {
	want, paths := byDecred(validJobs(2*lanes)), Paths()
	for _, known := range []struct{ name, needs string }{
		{"portable", ""},
		{"adx", "MULX and ADX"},
		{"avx2", "AVX2, FMA or ADX"},
		{"ifma", "AVX-512 IFMA"},
	} {
		switch {
		case len(paths) > 0 && paths[0].Name == known.name:
			compare(t, paths[0], want)
			paths = paths[1:]
			t.Logf("%s: tested", known.name)
		case hasAssembly:
			t.Logf("%s: not tested, since this processor lacks %s", known.name, known.needs)
		default:
			t.Logf("%s: not tested, since this build has no assembly", known.name)
		}
	}
	for _, path := range paths {
		t.Errorf("the path %s is missing from this test", path.Name)
	}
}
