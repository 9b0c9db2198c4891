package source

import (
	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
)

// Prefetch reads accounts and those that their authorities lead to, several at
// a time. A walk reads one at a time, so this only makes it faster; without a
// node it does nothing. Failures show when an account is asked for.
func (s *Source) Prefetch(names ...antelope.Name) {
	levels := make([]antelope.Level, len(names))
	for i, name := range names {
		levels[i].Actor = name
	}
	s.PrefetchLevels(levels...)
}

// PrefetchLevels is like [Source.Prefetch], but follows only the given
// permissions. An empty permission stands for all of its actor's.
func (s *Source) PrefetchLevels(levels ...antelope.Level) {
	if s.node == nil {
		return
	}
	seen := map[antelope.Level]bool{}
	for hop := 0; hop < limits.AuthorityDepth && len(levels) > 0; hop++ {
		var group errgroup.Group
		group.SetLimit(limits.FetchParallel)
		for _, level := range levels {
			group.Go(func() error {
				_, _ = s.Account(level.Actor) // the outcome is remembered
				return nil
			})
		}
		_ = group.Wait()

		var next []antelope.Level
		for _, level := range levels {
			account, _ := s.Account(level.Actor)
			if account == nil {
				continue
			}
			for _, p := range account.Permissions {
				if level.Permission != 0 && level.Permission != p.Name {
					continue
				}
				for _, f := range p.Authority.Accounts {
					if !seen[f.Level] && len(seen) < limits.FetchAhead && f.Level.Permission != s.chain.Dialect.Code() {
						seen[f.Level] = true
						next = append(next, f.Level)
					}
				}
			}
		}
		levels = next
	}
}
