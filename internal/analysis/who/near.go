package who

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// Near reports whether a permission depends on few enough others for its ways to be
// searched as a matter of course. Finding that out takes a bounded time.
func Near(w analysis.World, level antelope.Level) bool {
	if p, _ := w.Permission(level); p == nil || len(p.Authority.Accounts) == 0 {
		return p == nil || len(p.Authority.Keys) <= limits.NearFactors
	}
	hops, factors := 0, 0
	for layer := range analysis.Outwards([]antelope.Level{level}, limits.NearHops, w.Delegates) {
		for _, member := range layer {
			if p, _ := w.Permission(member); p != nil {
				factors += len(p.Authority.Keys) + len(p.Authority.Accounts) + len(p.Authority.Waits)
			}
		}
		hops++
		if hops > limits.NearHops || factors > limits.NearFactors {
			return false
		}
	}
	return true
}
