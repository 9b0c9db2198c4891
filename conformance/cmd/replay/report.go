package main

import (
	"fmt"
	"io"

	"github.com/topi-auth/topi/conformance/internal/cases"
)

// result is how one case went.
type result struct {
	cases.Case
	matched int // steps
	err     error
}

// report prints each failure, and then the counts.
func report(out io.Writer, results []result) {
	var failed, steps, matched int
	for _, r := range results {
		if r.err != nil {
			fmt.Fprintf(out, "%s: %v\n", r.Name, r.err)
			failed++
		}
		steps += len(r.Steps)
		matched += r.matched
	}
	fmt.Fprintf(out, "cases: %d passed, %d failed; %d of %d steps matched\n", len(results)-failed, failed, matched, steps)
}
