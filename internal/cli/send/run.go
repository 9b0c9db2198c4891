package send

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// Run makes one transaction of the actions and does with it what the flags say.
func (s *Session) Run(f *Flags, actions ...antelope.Action) error {
	return s.RunTransaction(f, &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}})
}

// RunTransaction is Run for a transaction that may already have signatures.
func (s *Session) RunTransaction(f *Flags, trx *antelope.SignedTransaction) error {
	if _, err := f.compression(); err != nil {
		return err
	}
	if err := f.checkRequest(); err != nil {
		return err
	}
	if err := s.Prepare(f, trx); err != nil {
		return err
	}
	err := s.Guard(f, trx)
	if err == nil {
		err = s.Sign(f, trx)
	}
	switch {
	case err == nil:
		return s.Finish(f, trx)
	case s.isKept(trx) && !f.DontBroadcast && !f.DryRun && !f.ReadOnly && !f.Requests():
		return s.printResult(f, func() (result, error) { return s.notSentAgain(f, trx, err) })
	}
	return err
}

// Finish sends a guarded and signed transaction and prints its trace or, with
// -d, prints the transaction.
func (s *Session) Finish(f *Flags, trx *antelope.SignedTransaction) error {
	switch {
	case f.DontBroadcast && f.HandsOver():
		return s.handOver(f, trx, false)
	case f.DontBroadcast:
		return s.printTransaction(f, trx)
	}
	return s.printResult(f, func() (result, error) { return s.broadcast(f, trx) })
}

// Propose returns the action that proposes trx. With no levels requested, it
// asks everyone whose approval could count, and says whom.
func (s *Session) Propose(authorization []antelope.Level, id proposals.ID, requested []antelope.Level, trx antelope.Transaction) (antelope.Action, error) {
	src, err := s.Source()
	if err != nil {
		return antelope.Action{}, err
	}
	if len(requested) == 0 {
		if requested, err = who.Approvers(src.World(), trx.Actions); err != nil {
			return antelope.Action{}, fmt.Errorf("whom to ask cannot be worked out: %w", err)
		}
		s.Notef("Asking %s.", words.Commas(requested))
	}
	for _, level := range requested {
		approval := proposals.Builder{Dialect: src.Rules().Dialect, Authorization: []antelope.Level{level}}.Approve(&proposals.Proposal{ID: id}, level)
		if needsSeveralKeys(src.World(), &antelope.Transaction{Actions: []antelope.Action{approval}}) {
			s.Notef("note: the one approval of %s needs several signatures in one transaction, since a key cannot approve by itself.\n"+
				"The first signer adds -d to 'topi multisig approve', and the others sign that file within the hour.", level)
		}
	}
	return proposals.Builder{Dialect: src.Rules().Dialect, Authorization: authorization}.Propose(id, requested, trx), nil
}
