package tables

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// LeaveOut takes every table out of a subset.
func LeaveOut(s *store.Subset) { s.Without = append(s.Without, headerPrefix, entryPrefix, orderPrefix) }

// Keep puts one table back.
func Keep(s *store.Subset, id ID) { keep(s, id.append(nil)) }

// KeepContract puts back all of a contract's tables, in every scope.
func KeepContract(s *store.Subset, contract antelope.Name) {
	keep(s, ID{Code: contract}.append(nil)[:nameSize])
}

// keep takes the start of an ID's bytes.
func keep(s *store.Subset, start []byte) {
	s.Except = append(s.Except, append([]byte{headerPrefix}, start...))
	for kind := range Kinds {
		s.Except = append(s.Except, append([]byte{entryPrefix, byte(kind)}, start...), append([]byte{orderPrefix, byte(kind)}, start...))
	}
}

// In reports whether a subset has the table.
func (id ID) In(s *store.Subset) bool { return s.Has(id.headerKey()) }
