package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/ram"
)

// accountSet is the writer's accounts. A transaction changes them in memory,
// and then either flush stores the changes or undo takes them back.
type accountSet struct {
	cache   cache[antelope.Name, *entry]
	changes []change
	writer  accountWriter
}

// entry is a cached account. Its auth is nil if the account does not exist.
type entry struct {
	account
	name    antelope.Name
	changed bool // by the running transaction
}

type change struct {
	entry  *entry
	before account
}

// footprint estimates an entry's memory. RAM is billed at more than a decoded
// account takes, once its fixed charge is set aside.
func (e *entry) footprint() int { return 320 + int(max(ram.Account(e.auth)-ram.PerAccount, 0)) }

// get returns an entry for reading. It stays valid until flush or undo.
func (s *accountSet) get(r store.Reader, name antelope.Name) (*entry, error) {
	if e, ok := s.cache.get(name); ok {
		return e, nil
	}
	a, err := readAccount(r, name)
	if err != nil {
		return nil, err
	}
	e := &entry{name: name, account: a}
	s.cache.put(name, e, e.footprint())
	return e, nil
}

// edit must be called before an entry is changed.
func (s *accountSet) edit(e *entry) *entry {
	if !e.changed {
		s.changes = append(s.changes, change{e, e.account})
		e.changed = true
	}
	return e
}

// flush stores the changed accounts and their indexes.
func (s *accountSet) flush(w store.Writer) {
	for i := range s.changes {
		e, before := s.changes[i].entry, &s.changes[i].before
		s.writer.write(w, before, &e.account)
		if e.auth != before.auth {
			s.cache.put(e.name, e, e.footprint())
		}
	}
	s.settle()
}

// changedNames lists the accounts that flush would store.
func (s *accountSet) changedNames() []antelope.Name {
	names := make([]antelope.Name, len(s.changes))
	for i := range s.changes {
		names[i] = s.changes[i].entry.name
	}
	return names
}

// drop forgets accounts whose flush the store has taken back.
func (s *accountSet) drop(names []antelope.Name) {
	for _, name := range names {
		s.cache.delete(name)
	}
}

func (s *accountSet) undo() {
	for i := range s.changes {
		s.changes[i].entry.account = s.changes[i].before
	}
	s.settle()
}

func (s *accountSet) settle() {
	for i := range s.changes {
		s.changes[i].entry.changed = false
	}
	clear(s.changes)
	s.changes = s.changes[:0]
	s.cache.trim(limits.AccountCacheBytes)
}
