//go:build !race

package secp256k1

import "testing"

// The race detector makes sync.Pool drop values, so this test is left out there.
func TestRecoverDoesNotAllocate(t *testing.T) {
	valid := [lanes + 1]Job(validJobs(lanes + 1))
	if n := testing.AllocsPerRun(20, func() {
		jobs := valid // must stay on the stack too
		Recover(jobs[:])
	}); n != 0 {
		t.Errorf("%v allocations, want none", n)
	}
}
