package audit

import (
	"fmt"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// Options narrow an audit.
type Options struct {
	Accounts []antelope.Name       // empty: all in the source
	Progress func(done, total int) // may be nil
}

// Run audits accounts. It is an error to name one that does not exist.
func Run(w analysis.World, o Options) (*Report, error) {
	w = w.Noting()
	names := analysis.Distinct(o.Accounts)
	if len(names) == 0 {
		var err error
		if names, err = w.Names(0, math.MaxInt); err != nil {
			return nil, fmt.Errorf("name the accounts to audit: %w", err)
		}
	}
	r := &Report{Findings: []Finding{}}
	const batch = 20_000 // accounts that share one reading of what they depend on
	done := 0
	for some := range slices.Chunk(names, batch) {
		if err := w.Budget.Err(); err != nil {
			return nil, err
		}
		if err := r.examine(w, some); err != nil {
			return nil, err
		}
		done += len(some)
		if o.Progress != nil {
			o.Progress(done, len(names))
		}
	}
	r.finish()
	r.Assumes = w.Assumptions()
	return r, nil
}
