package explain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A Question is what to check, and what is brought to the check.
type Question struct {
	// Either a level, perhaps declared for an action,
	Level            antelope.Level
	Contract, Action antelope.Name
	// or a transaction, whose signatures are read under ChainID. If that is
	// zero, the public chain that they fit is taken.
	Transaction *antelope.SignedTransaction
	ChainID     antelope.Checksum256
	// ClaimedID is the chain that the transaction's file says it is for, if it says.
	ClaimedID antelope.Checksum256

	Keys     []antelope.PublicKey // taken to have signed, besides any signatures
	Approved []antelope.Level     // taken to be satisfied
	Code     antelope.Name        // the contract that sends it inline; keys then play no part
	Delay    time.Duration        // replaces a transaction's own, if above zero

	NoDelays bool      // the chain refuses delayed transactions
	Now      time.Time // if set, a transaction that has expired gets a note

	// Spell writes a key in the report's texts. By default that is the name the
	// state gives it, or else its PUB_ form.
	Spell func(antelope.PublicKey) string
	// Work bounds the whole explanation. If it is 0, the verdict is bounded by
	// authz alone and the search for remedies by [limits.ExplainWork].
	Work int
}

// A kind is the way that actions reach a check.
type kind uint8

const (
	signed   kind = iota // in a transaction
	inline               // from a contract
	proposed             // through a multisig proposal
)

// An inquiry is the work on one question.
type inquiry struct {
	rules authz.Checker
	meter *meter
	q     Question
	kind  kind
	bare  bool // a level with no action, so with no minimum

	asked     attempt
	contracts []antelope.Name            // those of the actions that declare nothing themselves
	requested []antelope.Level           // the approvals that a proposal may still get
	proposing bool                       // the proposal is being made, so more may be requested
	signature map[antelope.PublicKey]int // each signing key's place, from 1

	trace  *authz.Trace
	survey *survey
	misses map[antelope.PublicKey]nearMiss
	report *Report
	causes []string
}

// Check answers a question. An error means that the question itself is at
// fault; an account that cannot be read gives the verdict [Unknown].
func Check(c authz.Checker, q Question) (*Report, error) {
	actions, err := q.actions(c)
	if err != nil {
		return nil, err
	}
	in := newInquiry(c, q, actions)
	if q.Transaction == nil {
		return in.answer(nil), nil
	}
	in.report.TransactionID = q.Transaction.ID()
	if in.kind == inline {
		return in.answer(nil), nil
	}
	flaw, err := in.readSignatures()
	if err != nil {
		return nil, err
	}
	return in.answer(flaw), nil
}

func (q Question) actions(c authz.Checker) ([]antelope.Action, error) {
	switch hasLevel := q.Level != (antelope.Level{}); {
	case q.Transaction != nil && (hasLevel || q.Contract != 0):
		return nil, errors.New("a transaction declares its own permissions and actions: give a permission or a transaction, not both")
	case q.Transaction != nil:
		return q.Transaction.Actions, nil
	case q.Level.Actor == 0 || q.Level.Permission == 0:
		return nil, errors.New("name a permission, such as alice@active, or give a transaction")
	case !c.Linkable(q.Contract, q.Action):
		return nil, fmt.Errorf("the minimum for %s::%s depends on the action's data: check a transaction that holds it", q.Contract, q.Action)
	}
	return []antelope.Action{{Account: q.Contract, Name: q.Action, Authorization: []antelope.Level{q.Level}}}, nil
}

func newInquiry(c authz.Checker, q Question, actions []antelope.Action) *inquiry {
	// Every look at an account is charged at its largest permission, so this is
	// generous enough to leave the verdict to authz's own limit.
	const unbounded = 1 << 30
	in := &inquiry{
		rules: c, q: q,
		meter:     &meter{state: c.State, left: cmp.Or(q.Work, unbounded), seen: map[antelope.Name]reading{}},
		bare:      q.Transaction == nil && q.Contract == 0,
		asked:     attempt{actions: actions, evidence: authz.Evidence{Approved: q.Approved, Delay: q.Delay}},
		signature: map[antelope.PublicKey]int{},
		report:    &Report{Minimums: []Minimum{}, Tree: []*Node{}, Signers: []Signer{}, Remedies: []Remedy{}},
	}
	if q.Transaction != nil && q.Delay == 0 {
		in.asked.evidence.Delay = q.Transaction.Delay()
	}
	if q.Code != 0 {
		in.kind = inline
		in.asked.evidence.Approved = append(slices.Clone(q.Approved), in.codeLevel())
	} else {
		in.addKeys(q.Keys)
	}

	levels := in.asked.levels()
	if p, ok := c.State.(prefetcher); ok {
		p.PrefetchLevels(levels...)
	}
	contracts := actions
	if q.Transaction != nil {
		contracts = slices.Concat(q.Transaction.ContextFreeActions, actions)
	}
	for _, a := range contracts {
		_, declares := slices.BinarySearchFunc(levels, a.Account, func(l antelope.Level, n antelope.Name) int { return cmp.Compare(l.Actor, n) })
		if !declares && in.meter.spend(len(in.contracts)) && !slices.Contains(in.contracts, a.Account) {
			in.contracts = append(in.contracts, a.Account)
		}
	}
	return in
}

func (in *inquiry) addKeys(keys []antelope.PublicKey) {
	for _, k := range keys {
		if !slices.Contains(in.asked.evidence.Keys, k) {
			in.asked.evidence.Keys = append(in.asked.evidence.Keys, k)
		}
	}
}

// answer fills in the report. flaw is what is wrong with the signatures' form, if anything.
func (in *inquiry) answer(flaw error) *Report {
	r := in.report
	r.Subject = in.subject()
	in.trace = in.walk(in.asked)
	err := in.decide(flaw)
	in.describeMinimums()
	in.describeTree()
	in.meter.left = min(in.meter.left, limits.ExplainWork)

	switch r.Verdict {
	case Refused:
		in.diagnose(err)
	case Unknown:
		in.diagnoseUnknown(err)
	}
	in.describeSigners()
	in.addNotes()
	r.Cause = strings.Join(in.causes, " ")
	return r
}

func (in *inquiry) subject() string {
	var subject string
	switch actions := in.asked.actions; {
	case in.bare:
		subject = in.q.Level.String()
	case in.q.Transaction == nil:
		subject = fmt.Sprintf("%s as %s", actions[0], in.q.Level)
	case len(actions) == 1 && len(actions[0].Authorization) > 0:
		subject = fmt.Sprintf("%s as %s", actions[0], words.List(actions[0].Authorization))
	default:
		subject = fmt.Sprintf("a transaction of %d %s", len(actions), words.Plural(len(actions), "action", "actions"))
	}
	if in.kind == inline {
		subject += fmt.Sprintf(", sent inline by %s", in.q.Code)
	}
	return subject
}

func (in *inquiry) because(format string, args ...any) {
	in.causes = append(in.causes, fmt.Sprintf(format, args...))
}

func (in *inquiry) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(in.report.Notes) < 2*listed && !slices.Contains(in.report.Notes, text) {
		in.report.Notes = append(in.report.Notes, text)
	}
}

func (in *inquiry) assume(format string, args ...any) {
	in.report.Assumes = append(in.report.Assumes, fmt.Sprintf(format, args...))
}

func (in *inquiry) spell(key antelope.PublicKey) string {
	if in.q.Spell != nil {
		return in.q.Spell(key)
	}
	if namer, ok := in.rules.State.(keyNamer); ok && namer.KeyName(key) != "" {
		return namer.KeyName(key)
	}
	return key.String()
}

func (in *inquiry) codeLevel() antelope.Level {
	return antelope.Level{Actor: in.q.Code, Permission: in.rules.Dialect.Code()}
}
