package secp256k1

import (
	"runtime"
	"slices"
	"sync"
	"testing"
)

// stage runs a pool whose batches are recorded, and in which each yield lets
// exactly one more caller arrive.
type stage struct {
	pool    *Pool
	callers sync.WaitGroup

	mu      sync.Mutex
	waiting []int // job counts of the callers yet to arrive
	batches []int
	yields  int
}

func (s *stage) recover(jobs []Job) {
	Recover(jobs)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.batches = append(s.batches, len(jobs))
}

// openJobs returns the open batch and the number of its jobs.
func (s *stage) openJobs() (*batch, int) {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	if s.pool.open == nil {
		return nil, 0
	}
	return s.pool.open, s.pool.open.n
}

func (s *stage) yield(t *testing.T, want []Job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.yields++
	if len(s.waiting) == 0 {
		return
	}
	own := want[len(s.waiting):][:s.waiting[0]]
	s.waiting = s.waiting[1:]
	before, n := s.openJobs()
	s.callers.Go(func() { compare(t, Path{"Pool", s.pool.Recover}, own) })
	for b, m := before, n; b == before && m == n; b, m = s.openJobs() {
		runtime.Gosched()
	}
}

func TestPoolBatches(t *testing.T) {
	want := byDecred(validJobs(2 * lanes))
	for name, c := range map[string]struct {
		callers, batches []int
		yields           int
	}{
		"a lone caller yields once":      {[]int{1}, []int{1}, 1},
		"company stops coming":           {[]int{1, 3, 1}, []int{5}, 3},
		"single jobs fill a batch":       {slices.Repeat([]int{1}, lanes), []int{8}, 7},
		"a caller straddles two batches": {[]int{3, 3, 3}, []int{1, 8}, 3},
		"only the odd jobs are pooled":   {[]int{lanes + 2, 1}, []int{3}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := &stage{waiting: c.callers[1:]}
			s.pool = &Pool{recover: s.recover, yield: func() { s.yield(t, want) }}
			compare(t, Path{"Pool", s.pool.Recover}, want[:c.callers[0]])
			s.callers.Wait()
			slices.Sort(s.batches)
			if !slices.Equal(s.batches, c.batches) || s.yields != c.yields {
				t.Errorf("batches %v after %d yields, want %v after %d", s.batches, s.yields, c.batches, c.yields)
			}
		})
	}
}

func TestPoolUnderLoadAndClosed(t *testing.T) {
	jobs := validJobs(64)
	for i := 0; i < len(jobs); i += 5 {
		jobs[i].S = [32]byte{}
	}
	want := byDecred(jobs)
	pool := &Pool{recover: Recover, yield: runtime.Gosched}
	var callers sync.WaitGroup
	for caller := range 32 {
		callers.Go(func() {
			for round := range 12 {
				if caller == 0 && round == 9 {
					pool.mu.Lock()
					pool.closed = true
					pool.mu.Unlock()
				}
				compare(t, Path{"Pool", pool.Recover}, want[caller+round:][:(caller+round)%11])
			}
		})
	}
	callers.Wait()
	pool.yield = func() { t.Error("a closed pool looked for company") }
	compare(t, Path{"closed Pool", pool.Recover}, want[:3])
}
