package send

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
)

// A result is what there is to show of a transaction.
type result struct {
	trace  *client.Trace // beside an error, only the trace of a failure
	remark string        // how far the transaction has come
}

const caution = "warning: the node has run the transaction, but it is not in a block yet and may never be; --wait block waits for that"

// Broadcast gives trx to the node, waits as the flags say, and notes how far it
// came. A refusal is explained. That and an expiry exit with 1, and an outcome
// that is unknown with 2.
func (s *Session) Broadcast(f *Flags, trx *antelope.SignedTransaction) (*client.Trace, error) {
	r, err := s.broadcast(f, trx)
	s.remark(r)
	return r.trace, err
}

func (s *Session) remark(r result) {
	if r.remark != "" {
		s.Notef("%s", r.remark)
	}
}

func (s *Session) broadcast(f *Flags, trx *antelope.SignedTransaction) (result, error) {
	d, err := s.newDelivery(f, trx)
	if err != nil {
		return result{}, err
	}
	defer s.Forget()
	if f.DryRun || f.ReadOnly {
		return d.simulate()
	}
	ctx, stop := term.Interruptible(s.Context())
	defer stop()
	if f.HandsOver() {
		return d.request(ctx)
	}
	r, err := d.send(ctx)
	if err == nil && s.ifAccepted != "" {
		r.remark = strings.TrimSpace(r.remark + "\n" + s.ifAccepted)
	}
	return r, err
}

// A delivery is one signed transaction on its way to a block.
type delivery struct {
	*Session
	flags  *Flags
	trx    *antelope.SignedTransaction
	packed antelope.PackedTransaction

	// All of these are from before it is sent.
	started time.Time
	head    *client.Info
	dialect antelope.Dialect
	topi    bool
	actions []antelope.Action // with those inside proposals
	edits   bool
	fresh   bool // this command set its header, so nobody has sent it before
	again   bool // an earlier command sent it, and kept it
}

func (s *Session) newDelivery(f *Flags, trx *antelope.SignedTransaction) (*delivery, error) {
	compression, err := f.compression()
	if err != nil {
		return nil, err
	}
	src, err := s.Source()
	if err != nil {
		return nil, err
	}
	d := &delivery{Session: s, flags: f, trx: trx, packed: trx.Pack(compression), head: s.info, dialect: src.Rules().Dialect, topi: src.IsTopi()}
	d.started, d.fresh, d.again = time.Now(), s.prepared == trx, s.isKept(trx)
	actions, unread := rehearsal.Written(d.dialect, &trx.Transaction, s.Proposal)
	d.actions, d.edits = actions, unread != nil || s.changesControl || rehearsal.Controlling(d.dialect, actions)
	return d, nil
}

func (d *delivery) simulate() (result, error) {
	run := d.Client.ComputeTransaction
	if d.flags.ReadOnly {
		run = d.Client.SendReadOnlyTransaction
	}
	trace, err := run(d.Context(), &d.packed)
	if e, ok := errors.AsType[*client.Error](err); ok && isRefusal(err) && !errors.Is(err, client.ErrUnsupported) {
		return result{trace: trace}, d.refusal(e)
	}
	return result{trace: trace}, d.Failed(err)
}

func (d *delivery) send(ctx context.Context) (result, error) {
	trace, answer, err := d.submit(ctx)
	err = connect.NoAnswer(d.Client, err)
	said, _ := errors.AsType[*client.Error](err)
	// A node calls a transaction that is in a block a duplicate, and later expired.
	sentBefore := d.again || !d.fresh && d.flags.Wait.Asked() && (answer == duplicate || errors.Is(err, fault.ExpiredTx))
	switch {
	case answer == accepted:
		return d.confirm(ctx, trace)
	case sentBefore && answer == duplicate:
		return d.findEarlier(ctx, errors.New("the node already has this transaction, and will not run it twice"))
	case sentBefore:
		return d.findEarlier(ctx, fmt.Errorf("sending it again ended in: %w", err))
	case answer == duplicate:
		return result{}, term.ExitWith(term.No, fmt.Errorf("the node has this transaction from before (%d %s)\nIt has already been accepted. %s",
			said.Code, oneline.Name(said.Name), report.Duplicate))
	case answer == refused:
		return result{trace: trace}, d.refusal(said)
	case answer == undelivered:
		return result{}, fmt.Errorf("the transaction was not taken in, so nothing ran: %w", err)
	}
	return d.settle(ctx, err)
}
