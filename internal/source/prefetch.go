package source

import (
	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// Prefetch reads accounts and those that their authorities lead to, several at
// a time. A walk reads one at a time, so this only makes it faster; without a
// node it does nothing. Failures show when an account is asked for.
func (s *Source) Prefetch(names ...antelope.Name) { s.PrefetchLevels(analysis.Whole(names...)...) }

// PrefetchLevels is like [Source.Prefetch], but follows only the given
// permissions. An empty permission stands for all of its actor's.
func (s *Source) PrefetchLevels(levels ...antelope.Level) {
	if s.node == nil {
		return
	}
	w, room := s.World(), len(levels)+limits.FetchAhead
	for layer := range analysis.Outwards(levels, w.Rules().AuthorityDepth-1, w.Delegates) {
		var group errgroup.Group
		group.SetLimit(limits.FetchParallel)
		for _, level := range layer[:min(len(layer), room)] {
			group.Go(func() error {
				_, _ = s.Account(level.Actor) // the outcome is remembered
				return nil
			})
		}
		_ = group.Wait()
		room -= len(layer)
		if room <= 0 {
			return
		}
	}
}
