package send

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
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
	if err := s.Prepare(f, trx); err != nil {
		return err
	}
	if err := s.Guard(f, &trx.Transaction); err != nil {
		return err
	}
	if err := s.Sign(f, trx); err != nil {
		return err
	}
	return s.Finish(f, trx)
}

// Finish sends a guarded and signed transaction and prints its trace or, with
// -d, prints the transaction.
func (s *Session) Finish(f *Flags, trx *antelope.SignedTransaction) error {
	save, err := reserve(f.JSONFile)
	if err != nil {
		return err
	}
	defer save.abandon()
	if f.DontBroadcast {
		return s.printTransaction(f, trx, save)
	}
	trace, err := s.Broadcast(f, trx)
	if trace != nil && (err == nil || f.JSON) {
		return errors.Join(err, s.printTrace(f, trace, save))
	}
	return err
}

// Prepare fills in the header. A signed transaction is left as it is, since any
// change would void its signatures.
func (s *Session) Prepare(f *Flags, trx *antelope.SignedTransaction) error {
	if len(trx.Signatures) > 0 {
		for _, name := range []string{"expiration", "force-unique", "delay-sec", "ref-block", "max-cpu-usage-ms", "max-net-usage"} {
			if s.cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s would change the transaction and void the signatures it has", name)
			}
		}
		return nil
	}
	info, err := s.Info()
	if err != nil {
		return err
	}
	reference := info.LastIrreversibleBlockID
	if f.RefBlock != "" {
		block, err := s.Client.Block(s.Context(), f.RefBlock)
		if err != nil {
			return fmt.Errorf("--ref-block: %w", err)
		}
		reference = block.ID
	}
	trx.SetReferenceBlock(reference)
	if trx.Expiration, err = s.After(time.Duration(cmp.Or(f.Expiration, defaultExpiration)) * time.Second); err != nil {
		return fmt.Errorf("-x: %w", err)
	}
	trx.DelaySec = cmp.Or(f.DelaySec, trx.DelaySec)
	trx.MaxCPUUsageMS = cmp.Or(f.MaxCPUMS, trx.MaxCPUUsageMS)
	trx.MaxNetUsageWords = cmp.Or(uint32((uint64(f.MaxNetBytes)+7)/8), trx.MaxNetUsageWords)
	if f.ForceUnique {
		d, err := s.Dialect()
		if err != nil {
			return err
		}
		nonce := binary.LittleEndian.AppendUint64(nil, uint64(time.Now().UnixMicro()))
		trx.ContextFreeActions = append(trx.ContextFreeActions, antelope.Action{Account: d.Null(), Name: antelope.MustName("nonce"), Data: nonce})
	}
	return nil
}

// After returns the time on the chain's clock when d has passed.
func (s *Session) After(d time.Duration) (antelope.TimePointSec, error) {
	info, err := s.Info()
	if err != nil {
		return 0, err
	}
	at := info.HeadBlockTime.Time().Add(d)
	if at.Unix() > math.MaxUint32 {
		return 0, errors.New("a transaction cannot expire after the year 2106")
	}
	return antelope.NewTimePointSec(at), nil
}

// Broadcast gives trx to the node. A refusal is explained, and exits with 1.
func (s *Session) Broadcast(f *Flags, trx *antelope.SignedTransaction) (*client.Trace, error) {
	compression, err := f.compression()
	if err != nil {
		return nil, err
	}
	trace, err := s.submit(f, new(trx.Pack(compression)))
	if refusal, ok := errors.AsType[*client.Error](err); ok && isRefusal(err) {
		return trace, s.refused(trx, refusal)
	}
	if err != nil && !f.DryRun && !f.ReadOnly {
		return nil, fmt.Errorf("%w\nThe transaction %s may have been accepted all the same: check with 'topi get transaction-status' before repeating it",
			err, trx.ID())
	}
	s.Forget()
	return trace, err
}

// submit uses the newest endpoint that the node has.
func (s *Session) submit(f *Flags, trx *antelope.PackedTransaction) (*client.Trace, error) {
	ctx, c := s.Context(), s.Client
	switch {
	case f.ReadOnly:
		return c.SendReadOnlyTransaction(ctx, trx)
	case f.DryRun:
		return c.ComputeTransaction(ctx, trx)
	}
	if !f.OldRPC && !f.OldSendRPC {
		o := client.SendOptions{FailureTrace: f.FailureTrace, Retry: f.RetryIrreversible || f.RetryBlocks > 0, RetryBlocks: f.RetryBlocks}
		if trace, err := c.SendTransaction2(ctx, trx, o); o.Retry || !errors.Is(err, client.ErrUnsupported) {
			return trace, err
		}
	}
	if !f.OldRPC {
		if trace, err := c.SendTransaction(ctx, trx); !errors.Is(err, client.ErrUnsupported) {
			return trace, err
		}
	}
	return c.PushTransaction(ctx, trx)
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
	return proposals.Builder{Dialect: src.Rules().Dialect, Authorization: authorization}.Propose(id, requested, trx), nil
}
