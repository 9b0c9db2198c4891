package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// A Plan leads from a chain to a file. Its lists, but for Allowed and RAM, are never nil.
type Plan struct {
	Differences []analysis.Difference `json:"differences"`
	// Transactions is empty if there is nothing to send, and if the change cannot be made.
	Transactions []*Transaction `json:"transactions"`
	// Problems say why the change cannot be made, or should not be: a lock-out, a
	// test that would fail, an invariant that would break, or a doubt about one.
	Problems []Problem `json:"problems"`
	// Allowed holds what would be a problem, had the user not consented to it.
	Allowed []Problem `json:"allowed,omitempty"`
	// Notes say what was not compared, and what was taken on trust.
	Notes []string `json:"notes"`
	// Impact is the effect of the whole change. It is nil if nothing differs, or too much.
	Impact *impact.Report `json:"impact,omitempty"`
	// Invariants holds the verdicts on the file's invariants, if it has any, as the change would leave the chain.
	Invariants *control.Proofs `json:"invariants,omitempty"`
	// RAM has an entry for each account that has a quota and needs more than it uses now.
	RAM []RAMNeed `json:"ram,omitempty"`

	basis   Basis
	changed []*authz.Account
	leftOut []antelope.Name
}

// Changed returns the accounts that a plan edits or creates, as it leaves them.
func Changed(p *Plan) []*authz.Account { return p.changed }

// LeftOut returns the file's accounts that the options kept out of a plan.
func LeftOut(p *Plan) []antelope.Name { return p.leftOut }

// A Transaction is one atomic part of a plan.
type Transaction struct {
	Steps []Step `json:"actions"`
	// Purchases buy the RAM that the steps need, if that was asked for.
	Purchases []Purchase `json:"ram_purchases,omitempty"`
	// Signers has an entry for each permission that the actions declare. All must be satisfied.
	Signers []Signers `json:"signers"`

	draft *draft
}

// A Step is one action.
type Step struct {
	Name      antelope.Name   `json:"name"`
	Arguments antelope.Native `json:"arguments"`
	As        antelope.Level  `json:"as"`
	// AuthorizedBy follows the arguments if the account has a change limit.
	AuthorizedBy antelope.Name `json:"authorized_by,omitzero"`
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

// Before returns the rules over the accounts as they will be when a transaction is sent.
func Before(t *Transaction) authz.Checker { return t.draft.before.Checker }

// Actions returns all that is to be sent, in order.
func (t *Transaction) Actions() []antelope.Action {
	var first, last []antelope.Action
	for _, p := range t.Purchases {
		if p.Last {
			last = append(last, p.Action)
		} else {
			first = append(first, p.Action)
		}
	}
	return slices.Concat(first, Edits(t), last)
}

// Edits returns the actions of a transaction's steps, without its purchases.
func Edits(t *Transaction) []antelope.Action {
	actions := make([]antelope.Action, len(t.Steps))
	for i, s := range t.Steps {
		actions[i] = s.Action
	}
	return actions
}
