// Package source supplies the accounts that questions are asked about: from a
// node or a snapshot, from saved replies, or from both.
//
// It keeps two kinds of absence apart. An account that a node does not have
// is missing, and counts for nothing. An account that could not be read, or is
// not among the saved ones, is unknown: an answer that depends on it must say so.
package source

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/parameters"
)

// A Backend holds every account of a chain. The lists of its searches may be in
// any order and may repeat a name.
type Backend interface {
	authz.State
	analysis.Lister
	// RawABI returns a contract's ABI in binary form, or nil if it has none.
	RawABI(contract antelope.Name) ([]byte, error)
	// Waiting is as in [authz.Checker].
	Waiting(id antelope.Checksum256) (*antelope.Transaction, error)
}

// A Source answers from saved accounts first and from a backend for the rest.
// It serves one request, and [Source.For] gives each other request its own.
type Source struct {
	id      antelope.Checksum256
	rules   authz.Rules // but for the parameters, which are in known
	known   parameters.Known
	chosen  bool      // the chain was named by [Options.Chain]
	head    time.Time // of a node, if it was asked for
	saved   *saved
	backend Backend // nil if there are saved accounts only
	node    *node   // the backend, if it is reached over HTTP
	held    *held   // what the backend reads, if that is a snapshot
	closed  bool    // without a backend: the saved accounts are all there are
	topi    bool    // the node is a topi server
	budget  *analysis.Budget

	contracts *contractReads // what has been read through the backend

	impersonates bool
	// What is not searched for: see WithoutDependants, WithoutPending and InPassing.
	skipsDependants, skipsPending, inPassing bool
	beneath                                  *Source // of a source made by [Source.Beside]
}

// Of returns a chain that has exactly these accounts.
func Of(ctx context.Context, rules authz.Rules, accounts ...*authz.Account) *Source {
	s := Over(ctx, nil, antelope.Checksum256{}, rules)
	s.closed = true
	for _, a := range accounts {
		s.saved.records[a.Name] = &record{account: a, linksKnown: true}
	}
	return s
}

// Over returns a source that reads a chain's own state.
func Over(ctx context.Context, b Backend, id antelope.Checksum256, rules authz.Rules) *Source {
	return &Source{
		id: id, rules: authz.Rules{Dialect: rules.Dialect, ParentsSatisfy: rules.ParentsSatisfy}, known: parameters.Of(rules),
		saved: newSaved(nil), backend: b, contracts: &contractReads{}, budget: analysis.NewBudget(ctx, analysis.Unlimited),
	}
}

// For returns the source as one request sees it: its reads and its work end
// with ctx, and the work after so many steps. What was read before is shared.
func (s *Source) For(ctx context.Context, steps int64) *Source {
	own := *s
	own.budget = analysis.NewBudget(ctx, steps)
	if s.node != nil {
		own.node = s.node.during(ctx)
		own.backend = own.node
	}
	if s.held != nil {
		own.backend = s.held.backend()
	}
	return &own
}

// World returns the chain for the analysis. Every call draws on the same budget.
func (s *Source) World() analysis.World {
	c := s.Rules().Checker(s)
	if s.backend != nil {
		c.Waiting = s.backend.Waiting
	}
	return analysis.World{Checker: c, Index: s, Budget: s.budget, Assumed: analysis.Unstated(s.Parameters())}
}

// ID returns the chain's id, or zero if it is not known.
func (s *Source) ID() antelope.Checksum256 { return s.id }

// Rules returns the chain's rules. What is not known of them is left at its default.
func (s *Source) Rules() authz.Rules { return s.Parameters().Into(s.rules) }

// RawABI returns a contract's ABI in binary form, or nil if the source has none for it.
func (s *Source) RawABI(contract antelope.Name) ([]byte, error) {
	if s.backend == nil {
		return nil, nil
	}
	return s.backend.RawABI(contract)
}

// Complete reports whether the source covers a whole chain. If not, there may be
// accounts that Names, ByKey and ByActor do not see.
func (s *Source) Complete() bool { return s.closed || s.backend != nil }

// Account returns nil and no error for an account known not to exist. Every
// error is an [*authz.UnknownError].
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
		return nil, &authz.UnknownError{Account: name, Err: err}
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

// Names returns up to limit names in order, starting at from.
func (s *Source) Names(from antelope.Name, limit int) ([]antelope.Name, error) {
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
	if s.skipsDependants && s.backend != nil {
		return nil, errSkipped
	}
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
	return analysis.Distinct(names), nil
}

// All returns every account, in order of name. It fails if one cannot be read.
func (s *Source) All() ([]*authz.Account, error) {
	names, err := s.Names(0, math.MaxInt)
	if err != nil {
		return nil, err
	}
	s.Prefetch(names...)
	accounts := make([]*authz.Account, len(names))
	for i, name := range names {
		if accounts[i], err = s.World().Existing(name); err != nil {
			return nil, err
		}
	}
	return accounts, nil
}

// IsTopi reports whether the source's node is a topi server, whose answer to a transaction is final.
func (s *Source) IsTopi() bool { return s.topi }
