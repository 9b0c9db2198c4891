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

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/permfile"
)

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
	// Work bounds the analysis of the impact, as in [impact.Options].
	Work int64 `json:"-"`
}

// A Plan leads from a chain to a file. Its lists are never nil.
type Plan struct {
	Differences []Difference `json:"differences"`
	// Transactions is empty if nothing differs, and if there are problems.
	Transactions []*Transaction `json:"transactions"`
	// Problems say why the chain cannot be brought to match the file.
	Problems []Problem `json:"problems"`
	// Notes say what was not compared, and what was taken on trust.
	Notes []string `json:"notes"`
	// Impact is the effect of the whole change. It is nil if nothing differs, or too much.
	Impact *impact.Report `json:"impact,omitempty"`

	basis Basis
}

// A Transaction is one atomic part of a plan.
type Transaction struct {
	Steps []Step `json:"actions"`
	// Signers has an entry for each permission that the steps declare. All must be satisfied.
	Signers []Signers `json:"signers"`
	// Before has the accounts as they will be when the transaction is sent.
	Before authz.Checker `json:"-"`

	edited authz.Accounts // as it leaves them
}

// A Step is one action.
type Step struct {
	Name      antelope.Name   `json:"name"`
	Arguments antelope.Native `json:"arguments"`
	As        antelope.Level  `json:"as"`
	// Text says what it does, and Why, if set, why the file alone does not show the need.
	Text   string          `json:"text"`
	Why    string          `json:"why,omitempty"`
	Action antelope.Action `json:"-"`
}

// Signers says who can sign for one declared permission.
type Signers struct {
	Level   antelope.Level `json:"permission"`
	Verdict who.Verdict    `json:"verdict"`
	// Ways holds the first few ways. More is set if there may be others.
	Ways []who.Way `json:"sets"`
	More bool      `json:"more,omitempty"`
}

// Actions returns the steps' actions.
func (t *Transaction) Actions() []antelope.Action {
	actions := make([]antelope.Action, len(t.Steps))
	for i, s := range t.Steps {
		actions[i] = s.Action
	}
	return actions
}

// A Kind names a sort of problem.
type Kind string

// The kinds of problem.
const (
	Refused      Kind = "refused"    // a node would refuse an action that the file calls for
	Unsignable   Kind = "unsignable" // nobody can authorize one
	Unreadable   Kind = "unreadable" // an account that matters could not be read
	UnknownLinks Kind = "unknown-links"
	TooLarge     Kind = "too-large"
)

// A Problem stands in the way of a plan.
type Problem struct {
	Kind    Kind          `json:"kind"`
	Account antelope.Name `json:"account,omitzero"`
	Message string        `json:"message"`
}

// A planner builds a plan, one transaction after another.
type planner struct {
	*Plan
	options Options
	src     who.Source
	// wanted holds the file's accounts that differ from the chain's, in the file's order.
	wanted []permfile.Account
	// edited holds the accounts as the transactions so far leave them.
	edited authz.Accounts
	// assumed stands in for accounts that the file names and a partial source lacks.
	assumed authz.Accounts
	// lacksAccount is set once a step has failed for want of an account.
	lacksAccount bool
}

// Make compares the file's accounts with the source's and plans the change. An
// error means that the options are at fault; all else is among the problems.
func Make(src who.Source, file *permfile.File, o Options) (*Plan, error) {
	accounts, err := chosen(file, o.Only)
	if err != nil {
		return nil, err
	}
	p := &planner{
		Plan:    &Plan{Differences: []Difference{}, Transactions: []*Transaction{}, Problems: []Problem{}, Notes: []string{}},
		options: o, src: src, edited: authz.Accounts{}, assumed: authz.Accounts{},
	}
	names := make([]antelope.Name, len(accounts))
	for i, a := range accounts {
		names[i] = a.Name
	}
	src.Prefetch(names...)
	for _, a := range accounts {
		p.compare(a)
	}
	if len(p.wanted) == 0 {
		return p.Plan, nil
	}

	p.basis = basisOf(src, p.involved())
	p.assume()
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
	if len(p.Problems) > 0 {
		p.Transactions = p.Transactions[:0]
		p.noteMissing()
		if p.Problems[0].Kind == TooLarge {
			return p.Plan, nil
		}
	}

	after := make([]*authz.Account, len(p.wanted))
	for i, a := range p.wanted {
		after[i] = a.Account
	}
	p.Impact, err = impact.Compare(src, after, impact.Options{Wallet: o.Wallet, Work: o.Work})
	return p.Plan, err
}

func chosen(file *permfile.File, only []antelope.Name) ([]permfile.Account, error) {
	if len(only) == 0 {
		return file.Accounts, nil
	}
	left := map[antelope.Name]bool{}
	for _, name := range only {
		left[name] = true
	}
	var accounts []permfile.Account
	for _, a := range file.Accounts {
		if left[a.Name] {
			accounts = append(accounts, a)
			delete(left, a.Name)
		}
	}
	for _, name := range only {
		if left[name] {
			return nil, fmt.Errorf("the file has no account %s", name)
		}
	}
	return accounts, nil
}

func (p *planner) problem(kind Kind, account antelope.Name, format string, args ...any) {
	problem := Problem{kind, account, fmt.Sprintf(format, args...)}
	if n := len(p.Problems); n == 0 || p.Problems[n-1] != problem {
		p.Problems = append(p.Problems, problem)
	}
}

func (p *planner) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// now returns an account as the transactions so far leave it, or nil.
func (p *planner) now(name antelope.Name) *authz.Account {
	a, _ := who.Overlay{Base: p.src, Replaced: p.edited}.Account(name) // an edit that needs it reports the failure
	return a
}
