package audit

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// Options narrow an audit.
type Options struct {
	Accounts []antelope.Name       // empty: all in the source
	Progress func(done, total int) // may be nil
	// Apart, which may be nil, returns the same world for one batch and its goroutine.
	// An audit of several batches then gives each its own, and examines some at once.
	Apart func(batch []antelope.Name) analysis.World
}

// Run audits accounts. It is an error to name one that does not exist.
func Run(w analysis.World, o Options) (*Report, error) {
	findings := []Finding{}
	r, err := Stream(w, o, func(b Batch) error {
		findings = append(findings, b.Findings...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.Findings = findings
	r.finish()
	return r, nil
}

// A Batch is what was found among some of the accounts.
type Batch struct {
	Findings []Finding // in the order of their accounts
	// Keys says how many of those accounts each key alone could come to control. A key's count may come in parts.
	Keys []KeyReach
}

// Stream is [Run] for any number of accounts. It hands over each batch in order,
// and keeps none: the report that it returns has no findings.
func Stream(w analysis.World, o Options, take func(Batch) error) (*Report, error) {
	w = w.Noting()
	names := analysis.Distinct(o.Accounts)
	if len(names) == 0 {
		var err error
		if names, err = w.Names(0, math.MaxInt); err != nil {
			return nil, fmt.Errorf("name the accounts to audit: %w", err)
		}
	}
	world, workers := func([]antelope.Name) analysis.World { return w }, 1
	if o.Apart != nil && len(names) > limits.AuditBatch {
		world, workers = o.Apart, min(runtime.GOMAXPROCS(0), limits.AuditWorkers)
	}
	r, done := &Report{Findings: []Finding{}}, 0
	err := inOrder(slices.Collect(slices.Chunk(names, limits.AuditBatch)), workers, world, func(p *part) error {
		r.absorb(&p.report)
		w.RestsOn(p.doubts)
		done += p.size
		if o.Progress != nil {
			o.Progress(done, len(names))
		}
		return take(Batch{p.report.Findings, p.keys})
	})
	if err != nil {
		return nil, err
	}
	r.finish()
	r.Assumes = w.Assumptions()
	return r, nil
}

// A part is the audit of one batch.
type part struct {
	size   int
	report Report
	keys   []KeyReach
	doubts analysis.Parameter
	err    error
}

func examinePart(w analysis.World, names []antelope.Name) *part {
	w = w.Noting()
	p := &part{size: len(names), err: w.Budget.Err()}
	if p.err == nil {
		p.keys, p.err = p.report.examine(w, names)
	}
	p.doubts = w.Doubts()
	return p
}

// inOrder examines so many batches at once, and hands each to take in its turn. One worker is the caller's own goroutine.
func inOrder(batches [][]antelope.Name, workers int, world func([]antelope.Name) analysis.World, take func(*part) error) error {
	var running sync.WaitGroup
	defer running.Wait()
	var started []chan *part
	for len(batches)+len(started) > 0 {
		for ; len(batches) > 0 && len(started) < workers; batches = batches[1:] {
			names, result := batches[0], make(chan *part, 1)
			work := func() { result <- examinePart(world(names), names) }
			if workers == 1 {
				work()
			} else {
				running.Go(work)
			}
			started = append(started, result)
		}
		p := <-started[0]
		started = started[1:]
		if p.err != nil {
			return p.err
		}
		if err := take(p); err != nil {
			return err
		}
	}
	return nil
}

// absorb adds all of a batch's report but its findings.
func (r *Report) absorb(batch *Report) {
	r.Accounts += batch.Accounts
	r.Unknown = append(r.Unknown, batch.Unknown...)
	r.Unfinished = append(r.Unfinished, batch.Unfinished...)
	r.Sampled = append(r.Sampled, batch.Sampled...)
	r.LinksUnknown = append(r.LinksUnknown, batch.LinksUnknown...)
	r.lacksLinks, r.Stopped, r.Trusts = r.lacksLinks || batch.lacksLinks, cmp.Or(r.Stopped, batch.Stopped), batch.Trusts
}
