package source

import (
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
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

// LimitsLeftOut says which of the accounts have a change limit, or may have, for a copy that holds none.
func (s *Source) LimitsLeftOut(accounts []antelope.Name) (notes []string) {
	s.PrefetchChangeLimits(accounts...)
	var unread []antelope.Name
	for _, account := range accounts {
		switch limit, err := s.ChangeLimit(account); {
		case err != nil:
			unread = append(unread, account)
		case limit.InForce():
			notes = append(notes, fmt.Sprintf("%s has a change limit that %s. The copy lacks it, and so allows edits that the chain refuses", account, limit))
		}
	}
	if len(unread) > 0 {
		notes = append(notes, fmt.Sprintf("%s may have a change limit, which could not be read and which the copy would lack", words.List(unread)))
	}
	return notes
}
