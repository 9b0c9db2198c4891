package explain

import (
	"errors"
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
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

	Now time.Time // if set, a transaction that has expired gets a note

	// Spell writes a key in the report's texts. By default that is the name the
	// source gives it, or else its PUB_ form.
	Spell func(antelope.PublicKey) string
}

// Check answers a question. An error means that the question itself is at
// fault; an account that cannot be read gives the verdict [Unknown].
func Check(w analysis.World, q Question) (*Report, error) {
	if err := q.validate(w.Checker); err != nil {
		return nil, err
	}
	r := signed
	if q.Code != 0 {
		r = inline
	}
	d := newDiagnosis(w, q, r)
	if q.Transaction != nil {
		d.report.TransactionID = q.Transaction.ID()
	}
	if q.Transaction == nil || r == inline {
		return d.answer(nil), nil
	}
	flaw, err := readSignatures(d.facts)
	if err != nil {
		return nil, err
	}
	return d.answer(flaw), nil
}

// ErrTwoSubjects is the error for a question about both a permission and a transaction.
var ErrTwoSubjects = errors.New("a transaction declares its own permissions and actions: give a permission or a transaction, not both")

func (q Question) validate(c authz.Checker) error {
	switch {
	case q.Transaction != nil && (q.Level != antelope.Level{} || q.Contract != 0 || q.Action != 0):
		return ErrTwoSubjects
	case q.Transaction != nil:
		return nil
	case q.Level.Actor == 0 || q.Level.Permission == 0:
		return errors.New("name a permission, such as alice@active, or give a transaction")
	case q.Contract == 0 && q.Action != 0:
		return fmt.Errorf("name the contract of the action %s", q.Action)
	case !c.Linkable(q.Contract, q.Action):
		return fmt.Errorf("the minimum for %s::%s depends on the action's data: check a transaction that holds it", q.Contract, q.Action)
	}
	return nil
}

func (q Question) actions() []antelope.Action {
	if q.Transaction != nil {
		return q.Transaction.Actions
	}
	return []antelope.Action{{Account: q.Contract, Name: q.Action, Authorization: []antelope.Level{q.Level}}}
}
