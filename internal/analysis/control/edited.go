package control

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// AwaitsEdit returns a test of whether a pending transaction would edit an account or
// set its code. If they cannot be read it knows of none, and [ReadWithPending] says so.
func AwaitsEdit(w analysis.World) func(antelope.Name) bool {
	g := newGraph(w, 0)
	g.readPending()
	return func(account antelope.Name) bool { return len(g.pending.of[account]) > 0 }
}
