// Package source supplies the accounts that questions are asked about: from a
// node, from saved replies, or from both.
//
// It keeps two kinds of absence apart. An account that a node does not have
// is missing, and counts for nothing. An account that could not be read, or is
// not among the saved ones, is unknown: an answer that depends on it must say so.
package source

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// ErrCannotList matches the failure of a source that cannot name or search its accounts.
var ErrCannotList = errors.New("the source cannot list accounts")

// An UnknownError says that an account could not be read. It may well exist.
type UnknownError struct {
	Account antelope.Name
	Reason  error
}

func (e *UnknownError) Error() string {
	return fmt.Sprintf("%s could not be read: %v", e.Account, e.Reason)
}

// Unwrap returns the reason.
func (e *UnknownError) Unwrap() error { return e.Reason }

// A Chain is what, besides the accounts, decides an answer.
type Chain struct {
	ID             antelope.Checksum256 `json:"chain_id,omitzero"` // zero if not known
	Dialect        antelope.Dialect     `json:"dialect"`
	ParentsSatisfy bool                 `json:"parents_satisfy"`
	NoDelays       bool                 `json:"no_delays"`
}

// A Backend holds every account of a chain. Its lists may be in any order and
// may repeat a name, except that of Names.
type Backend interface {
	authz.State
	// Names returns up to limit names in ascending order, starting at from.
	Names(from antelope.Name, limit int) ([]antelope.Name, error)
	// ByKey returns the accounts that have key in an authority.
	ByKey(key antelope.PublicKey) ([]antelope.Name, error)
	// ByActor returns the accounts that have any permission of actor in an authority.
	ByActor(actor antelope.Name) ([]antelope.Name, error)
}

// A Source answers from saved accounts first and from a backend for the rest.
// It implements [authz.State], and is safe for concurrent use if its backend is.
type Source struct {
	chain   Chain
	saved   *saved
	backend Backend // nil if there are saved accounts only
	node    *node   // the backend, if it is reached over HTTP
	closed  bool    // without a backend: the saved accounts are all there are
}

// Of returns a chain that has exactly these accounts.
func Of(d antelope.Dialect, accounts ...*authz.Account) *Source {
	s := &Source{chain: Chain{Dialect: d}, saved: newSaved(nil), closed: true}
	for _, a := range accounts {
		s.saved.records[a.Name] = &record{account: a, linksKnown: true}
	}
	return s
}

// Over returns a source that reads a chain's own state.
func Over(b Backend, c Chain) *Source {
	return &Source{chain: c, saved: newSaved(nil), backend: b}
}

// Chain returns the chain's options, as far as they are known.
func (s *Source) Chain() Chain { return s.chain }

// Checker returns the chain's rules over this source.
func (s *Source) Checker() authz.Checker {
	c := authz.Checker{State: s, Dialect: s.chain.Dialect, ParentsSatisfy: s.chain.ParentsSatisfy}
	if b, ok := s.backend.(scheduler); ok {
		c.Waiting = b.Waiting
	}
	return c
}

// Complete reports whether the source covers a whole chain. If not, there may be
// accounts that Names, ByKey and ByActor do not see.
func (s *Source) Complete() bool { return s.closed || s.backend != nil }

// Account returns nil and no error for an account known not to exist. Every
// error is an [*UnknownError].
func (s *Source) Account(name antelope.Name) (*authz.Account, error) {
	var account *authz.Account
	var err error
	switch r := s.saved.records[name]; {
	case r != nil:
		account, err = s.saved.use(r)
	case s.backend != nil:
		account, err = s.backend.Account(name)
	case !s.closed:
		err = errNotSaved
	}
	if err != nil {
		return nil, &UnknownError{Account: name, Reason: err}
	}
	return account, nil
}

var errNotSaved = errors.New("not among the saved accounts")

// LinksKnown is false for an account read from an older node, whose replies
// leave links out. Such an account may have links that its Links do not show.
func (s *Source) LinksKnown(name antelope.Name) bool {
	if r := s.saved.records[name]; r != nil {
		return r.linksKnown
	}
	return s.node == nil || s.node.linksKnown(name)
}

// Names returns every account's name, in order.
func (s *Source) Names() ([]antelope.Name, error) { return s.NamesFrom(0, math.MaxInt) }

// NamesFrom returns up to limit names in order, starting at from.
func (s *Source) NamesFrom(from antelope.Name, limit int) ([]antelope.Name, error) {
	all := s.saved.index().names
	start, _ := slices.BinarySearch(all, from)
	all = all[start:]
	names, err := s.merge(all[:min(limit, len(all))], func(b Backend) ([]antelope.Name, error) { return b.Names(from, limit) })
	return names[:min(limit, len(names))], err
}

// ByKey returns, in order, the accounts that have key in an authority.
func (s *Source) ByKey(key antelope.PublicKey) ([]antelope.Name, error) {
	return s.merge(s.saved.index().byKey[key], func(b Backend) ([]antelope.Name, error) { return b.ByKey(key) })
}

// ByActor returns, in order, the accounts that have any permission of actor in an authority.
func (s *Source) ByActor(actor antelope.Name) ([]antelope.Name, error) {
	return s.merge(s.saved.index().byActor[actor], func(b Backend) ([]antelope.Name, error) { return b.ByActor(actor) })
}

// merge adds to saved names what the backend says of accounts that are not saved.
func (s *Source) merge(saved []antelope.Name, ask func(Backend) ([]antelope.Name, error)) ([]antelope.Name, error) {
	names := slices.Clone(saved)
	if s.backend == nil {
		return names, nil
	}
	more, err := ask(s.backend)
	if err != nil {
		return nil, err
	}
	for _, name := range more {
		if s.saved.records[name] == nil {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// All returns every account, in order of name. It fails if one cannot be read.
func (s *Source) All() ([]*authz.Account, error) {
	names, err := s.Names()
	if err != nil {
		return nil, err
	}
	s.Prefetch(names...)
	accounts := make([]*authz.Account, 0, len(names))
	for _, name := range names {
		a, err := s.Account(name)
		if err != nil {
			return nil, err
		}
		if a != nil {
			accounts = append(accounts, a)
		}
	}
	return accounts, nil
}
