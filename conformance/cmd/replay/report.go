package main

import (
	"fmt"
	"io"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/replay"
)

// result is how one case went.
type result struct {
	cases.Case
	matched int // steps
	held    bool
	err     error
}

// report prints each failure, and then the counts.
func report(out io.Writer, results []result) {
	var tally replay.Tally
	var steps, matched int
	for _, r := range results {
		if r.err != nil {
			fmt.Fprintf(out, "%s: %v\n", r.Name, r.err)
		}
		tally.Count(r.held, r.err)
		steps += len(r.Steps)
		matched += r.matched
	}
	fmt.Fprintf(out, "cases: %v; %d of %d steps matched\n", &tally, matched, steps)
}
