// Package plan works out how to turn a chain's accounts into those of a
// permission file: what differs, which transactions make the change, and who
// must sign them.
//
// A node authorizes a transaction against the state before it, so an action can
// build only on accounts and parents that were there already. A plan therefore
// has early transactions that do nothing but add what a later one builds on,
// and a last one that makes every other change at once. Until that one runs
// nobody has lost anything, so whoever could start a plan can finish it.
//
// Every action is run through authz; nothing here decides what a node accepts.
package plan

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
)

// A Wanted is an account as it should be.
type Wanted struct {
	*authz.Account
	// Creator creates the account if it is missing. Zero leaves the choice open.
	Creator antelope.Name
	// LinksUnknown keeps the links that the chain has and Account does not list.
	LinksUnknown bool
}

// Options adjust [Make].
type Options struct {
	// Creator creates the missing accounts that name none. The default is the system account.
	Creator antelope.Name `json:"creator,omitzero"`
	// Declare holds the permissions to authorize with. For an account that is
	// not among them the plan chooses, and prefers active.
	Declare []antelope.Level `json:"declare,omitempty"`
	// Only, if set, leaves out the file's other accounts.
	Only []antelope.Name `json:"only,omitempty"`
	// SignWith, if not nil, makes the plan prefer the permissions that these
	// keys satisfy within DelaySec.
	SignWith []antelope.PublicKey `json:"-"`
	DelaySec uint32               `json:"-"`
	// Wallet holds the keys whose losses the impact reports.
	Wallet []antelope.PublicKey `json:"-"`
	// Line, if not nil, returns the line of the file that has a permission, or else its account.
	Line func(antelope.Level) int `json:"-"`

	// RAM, if not nil, makes the plan say what RAM it needs.
	RAM RAMSource `json:"-"`
	// BuyRAM adds the purchases of what is lacking. The steps stay as they are.
	BuyRAM bool `json:"-"`
	// RAMPayer, if set, pays for them all, and may leave the permission open.
	// Otherwise each account pays, or the creator of a new one.
	RAMPayer antelope.Level `json:"-"`
}

// A planner builds a plan, one transaction after another.
type planner struct {
	*Plan
	options Options
	world   analysis.World
	// wanted holds the file's accounts that differ from the chain's, in the file's order.
	wanted []Wanted
	// edited holds the accounts as the transactions so far leave them.
	edited authz.Accounts
	// assumed stands in for accounts that the file names and a partial source lacks.
	assumed authz.Accounts
	// limits holds the change limits that are in force on the wanted accounts.
	limits map[antelope.Name]analysis.ChangeLimit
	// lacksAccount is set once a step has failed for want of an account.
	lacksAccount bool
}

// Make compares the file's accounts with the source's and plans the change. An
// error means that the options are at fault; all else is among the problems.
func Make(w analysis.World, file []Wanted, o Options) (*Plan, error) {
	accounts, leftOut, err := chosen(file, o.Only)
	if err != nil {
		return nil, err
	}
	// Finding signers must leave work for the impact, which says whether the change is safe.
	p := &planner{
		Plan:    &Plan{Differences: []analysis.Difference{}, Transactions: []*Transaction{}, Problems: []Problem{}, Notes: []string{}, leftOut: leftOut},
		options: o, world: w.Limit(w.Budget.Left() / 2), edited: authz.Accounts{}, assumed: authz.Accounts{},
	}
	names := make([]antelope.Name, len(accounts))
	for i, a := range accounts {
		names[i] = a.Name
	}
	w.Prefetch(names...)
	for _, a := range accounts {
		p.compare(a)
	}
	if len(p.wanted) > 0 {
		err = p.change(w)
	}
	return p.Plan, err
}

// change plans the transactions for the accounts that differ, and judges their effect.
func (p *planner) change(w analysis.World) (err error) {
	for _, a := range p.wanted {
		p.changed = append(p.changed, a.Account)
	}
	p.basis = basisOf(w, p.involved())
	p.assume()
	p.readLimits()
	for len(p.Problems) == 0 {
		if early := p.groundwork(); len(early.steps) > 0 {
			p.commit(early)
			continue
		}
		if len(p.Problems) == 0 {
			p.commit(p.finish())
		}
		break
	}
	if len(p.Problems) == 0 {
		p.reckonRAM()
		p.noteRoundabout()
	}
	if len(p.Problems) > 0 {
		p.Transactions = p.Transactions[:0]
		p.noteMissing()
		if p.Problems[0].Kind == TooLarge {
			return nil
		}
	}
	if p.Impact, err = impact.Compare(w, p.changed, p.options.Wallet); err != nil {
		return err
	}
	if len(p.Problems) == 0 { // or the impact is that of accounts which cannot come to be
		p.objectToLockouts()
	}
	return nil
}

func chosen(file []Wanted, only []antelope.Name) (accounts []Wanted, leftOut []antelope.Name, err error) {
	if len(only) == 0 {
		return file, nil, nil
	}
	left := map[antelope.Name]bool{}
	for _, name := range only {
		left[name] = true
	}
	for _, a := range file {
		if left[a.Name] {
			accounts = append(accounts, a)
			delete(left, a.Name)
		} else {
			leftOut = append(leftOut, a.Name)
		}
	}
	for _, name := range only {
		if left[name] {
			return nil, nil, fmt.Errorf("the file has no account %s", name)
		}
	}
	return accounts, leftOut, nil
}

func (p *planner) problem(kind Kind, account antelope.Name, format string, args ...any) {
	p.problemAt(kind, antelope.Level{Actor: account}, format, args...)
}

func (p *planner) problemAt(kind Kind, place antelope.Level, format string, args ...any) {
	problem := Problem{Kind: kind, Account: place.Actor, Message: fmt.Sprintf(format, args...), Line: p.line(place)}
	if n := len(p.Problems); n == 0 || p.Problems[n-1] != problem {
		p.Problems = append(p.Problems, problem)
	}
}

func (p *planner) line(place antelope.Level) int {
	if p.options.Line == nil {
		return 0
	}
	return p.options.Line(place)
}

func (p *planner) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

func (p *planner) noteOnce(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(p.Notes, note) {
		p.Notes = append(p.Notes, note)
	}
}

// now returns an account as the transactions so far leave it, or nil.
func (p *planner) now(name antelope.Name) *authz.Account {
	a, _ := p.world.Over(p.edited).Account(name) // an edit that needs it reports the failure
	return a
}
