package secp256k1

import (
	"runtime"
	"sync"
)

// Pool recovers the jobs of concurrent callers together, so that they fill the
// lanes of a vector path. On processors without one it only calls Recover.
//
// It has no timer and no goroutine of its own. The caller who opens a batch
// yields the processor, so that goroutines which are already runnable can join,
// and runs the batch as soon as a yield brings nobody. The caller who fills a
// batch runs it at once. With nothing else to run, a yield returns immediately.
type Pool struct {
	mu     sync.Mutex
	open   *batch // has room, and an opener who will run it if nobody fills it
	closed bool   // where there are no lanes to fill

	// These are Recover and runtime.Gosched, except in tests.
	recover func([]Job)
	yield   func()
}

// batch holds copies of jobs, so that the callers' own can stay on their stacks.
type batch struct {
	jobs [lanes]Job
	n    int // guarded by Pool.mu while the batch is open
	done sync.WaitGroup
}

// share is the part of a batch that belongs to one caller.
type share struct {
	batch         *batch
	from, to      int
	opened, fills bool
}

// NewPool returns a pool ready for use.
func NewPool() *Pool {
	return &Pool{closed: len(vectorPaths()) == 0, recover: Recover, yield: runtime.Gosched}
}

// Recover is like the function Recover, and safe for concurrent use.
func (p *Pool) Recover(jobs []Job) {
	whole := len(jobs) - len(jobs)%lanes
	Recover(jobs[:whole])
	jobs = jobs[whole:]

	shares := p.join(jobs)
	if len(jobs) > 0 && shares[0].batch == nil {
		Recover(jobs)
		return
	}
	for _, s := range shares {
		if s.fills || s.opened && p.gather(s) {
			p.recover(s.batch.jobs[:s.batch.n])
			s.batch.done.Done()
		}
	}
	for _, s := range shares {
		if s.batch != nil {
			s.batch.done.Wait()
			jobs = jobs[copy(jobs, s.batch.jobs[s.from:s.to]):]
		}
	}
}

// join puts fewer than lanes jobs in the open batch, and any that do not fit in
// a new one. A closed pool takes none.
func (p *Pool) join(jobs []Job) (shares [2]share) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := 0; len(jobs) > 0 && !p.closed; i++ {
		opened := p.open == nil
		if opened {
			p.open = new(batch)
			p.open.done.Add(1)
		}
		b := p.open
		taken := copy(b.jobs[b.n:], jobs)
		shares[i] = share{b, b.n, b.n + taken, opened, b.n+taken == lanes}
		jobs = jobs[taken:]
		b.n += taken
		if b.n == lanes {
			p.open = nil
		}
	}
	return shares
}

// gather yields for as long as that makes the opener's batch grow, so fewer than
// lanes times. It reports whether the batch is left for the opener to run.
func (p *Pool) gather(s share) bool {
	for seen := s.to; ; {
		p.yield()
		p.mu.Lock()
		n := s.batch.n
		if n == seen {
			p.open = nil
		}
		p.mu.Unlock()
		if n == seen || n == lanes {
			return n < lanes
		}
		seen = n
	}
}
