package source

import (
	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// ChangeLimit reads an account's change limit from the system contract's table,
// if its ABI has that table. Saved accounts alone come with no limits.
func (s *Source) ChangeLimit(account antelope.Name) (limit analysis.ChangeLimit, err error) {
	if limit.Offered, err = s.systemHas(analysis.LimitAuthChg); !limit.Offered {
		return limit, err
	}
	_, err = s.readRow(s.systemRow(analysis.LimitAuthChg, uint64(account)), func(d *antelope.Decoder) uint64 {
		var owner antelope.Name
		d.Uint8() // the row's version
		owner, limit = analysis.DecodeChangeLimit(d)
		return uint64(owner)
	})
	if err != nil {
		return analysis.ChangeLimit{}, err
	}
	return limit, nil
}

// PrefetchChangeLimits is like [Source.Prefetch], for change limits.
func (s *Source) PrefetchChangeLimits(accounts ...antelope.Name) {
	if s.node == nil || len(accounts) < 2 {
		return
	}
	if offered, _ := s.systemHas(analysis.LimitAuthChg); !offered {
		return
	}
	var group errgroup.Group
	group.SetLimit(limits.FetchParallel)
	for _, account := range analysis.Distinct(accounts) {
		group.Go(func() error {
			_, _ = s.ChangeLimit(account) // the outcome is remembered
			return nil
		})
	}
	_ = group.Wait()
}
