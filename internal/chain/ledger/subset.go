package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// LeaveOutCode takes contracts' code out of a subset, and what only [Verify]
// reads. Each account still has the hash of its code.
func LeaveOutCode(s *store.Subset) { s.Without = append(s.Without, prefixCode, prefixOddity) }

// LeaveOutKeyIndex takes out what [View.ByKey] reads.
func LeaveOutKeyIndex(s *store.Subset) { s.Without = append(s.Without, prefixByKey) }

// LeaveOutABIs takes out all but those of some accounts.
func LeaveOutABIs(s *store.Subset, except ...antelope.Name) {
	s.Without = append(s.Without, prefixABI)
	for _, account := range except {
		s.Except = append(s.Except, newKey(prefixABI).name(account))
	}
}
