// Package proposals reads the multisig contract's proposals from a node, says
// how far each has come, and builds the contract's actions.
package proposals

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/remote"
)

// ErrNotFound matches the answer that there is no such proposal.
var ErrNotFound = errors.New("there is no such proposal")

// A Proposal is a transaction that waits for approvals.
type Proposal struct {
	ID
	Hash         antelope.Checksum256 `json:"transaction_id"` // of Packed: what an approval pins
	Packed       antelope.Bytes       `json:"packed_transaction"`
	Transaction  antelope.Transaction `json:"-"`
	EarliestExec *antelope.TimePoint  `json:"earliest_exec_time"` // nil until the approvals suffice
	// Old is set if it was stored before the contract had time locks, so that it has no place for EarliestExec.
	Old bool `json:"-"`

	// Each level that was asked is in one of these.
	Requested []antelope.Level `json:"requested"`   // has not approved
	Provided  []antelope.Level `json:"provided"`    // has approved
	Voided    []antelope.Level `json:"invalidated"` // has approved, and then invalidated
}

// oldApprovals is where contracts from before 2019 keep approvals, without times.
var oldApprovals = antelope.MustName("approvals")

// A Reader reads from one node.
type Reader struct {
	Client  *client.Client
	Dialect antelope.Dialect

	state store.Reader // read in place of Client, if set
}

// A Source has a node, or else a chain's tables.
type Source interface {
	Context() context.Context
	Rules() authz.Rules
	Client() *client.Client
	Tables() (store.Reader, error)
}

func readerOf(src Source) (r Reader, err error) {
	r = Reader{Client: src.Client(), Dialect: src.Rules().Dialect}
	if r.Client == nil {
		r.state, err = src.Tables()
	}
	return r, err
}

// In returns a function that reads one of a source's proposals.
func In(src Source) func(ID) (*Proposal, error) {
	return func(id ID) (*Proposal, error) {
		r, err := readerOf(src)
		if err != nil {
			return nil, unread(id, err)
		}
		p, err := r.Get(src.Context(), id)
		return p, remote.NoAnswer(r.Client, err, "")
	}
}

func unread(id ID, err error) error { return fmt.Errorf("reading the proposal %s: %w", id, err) }

// Get reads one proposal.
func (r Reader) Get(ctx context.Context, id ID) (*Proposal, error) {
	row, err := r.row(ctx, id.Proposer, contracts.ProposalsTable, id.Name)
	if err != nil {
		return nil, unread(id, err)
	}
	if row == nil {
		return nil, fmt.Errorf("%w as %s: it was never made, or has been executed or cancelled", ErrNotFound, id)
	}
	p, err := r.decode(ctx, id.Proposer, row)
	if err == nil && p.ID != id {
		return nil, fmt.Errorf("asked for the proposal %s, the node answered with %s", id, p.ID)
	}
	return p, err
}

// By yields a proposer's proposals in order of name. One that cannot be read is
// yielded as an error, and the loop may go on.
func (r Reader) By(ctx context.Context, proposer antelope.Name) iter.Seq2[*Proposal, error] {
	return func(yield func(*Proposal, error) bool) {
		for row, err := range r.rows(ctx, proposer, contracts.ProposalsTable, whole, 0) {
			var p *Proposal
			if err == nil {
				p, err = r.decode(ctx, proposer, row)
			}
			if !yield(p, err) {
				return
			}
		}
	}
}

func (r Reader) decode(ctx context.Context, proposer antelope.Name, row []byte) (*Proposal, error) {
	p, err := r.decodeRow(ctx, proposer, row)
	if err == nil {
		err = r.readApprovals(ctx, p)
	}
	if err != nil {
		return nil, unread(p.ID, err)
	}
	return p, nil
}

// decodeRow leaves out the approvals. With an error, it returns as much as it has read.
func (r Reader) decodeRow(ctx context.Context, proposer antelope.Name, row []byte) (*Proposal, error) {
	stored, err := contracts.DecodeProposal(row)
	id := ID{proposer, stored.Name}
	var t tail
	if err == nil {
		t, err = readTail(r.Dialect, row)
	}
	if err == nil && t.chunks > 0 {
		stored.PackedTransaction, err = r.assemble(ctx, id, t)
	}
	p := &Proposal{
		ID: id, Hash: sha256.Sum256(stored.PackedTransaction), Old: t.absent,
		Packed: stored.PackedTransaction, EarliestExec: stored.EarliestExec,
	}
	if err == nil {
		p.Transaction, err = stored.Transaction()
	}
	return p, err
}

// Expired reports whether it is too late to execute it.
func (p *Proposal) Expired(now time.Time) bool {
	return p.Transaction.Expiration.Time().Before(now.Truncate(time.Second))
}

// Pending returns it as the analysis sees it.
func (p *Proposal) Pending() analysis.Pending {
	return analysis.Pending{Proposer: p.Proposer, Name: p.Name, Actions: p.Transaction.Actions, Delay: p.Transaction.Delay(), Approved: p.Provided}
}

// invalidations holds when accounts last voided their approvals.
type invalidations map[antelope.Name]contracts.Invalidation

func (i invalidations) add(row []byte) error {
	invalidation, err := contracts.DecodeInvalidation(row)
	i[invalidation.Account] = invalidation
	return err
}

// setApprovals sorts the levels that were asked into the proposal's three lists.
func (p *Proposal) setApprovals(approvals contracts.Approvals, invalidated invalidations) {
	p.Requested, p.Provided, p.Voided = []antelope.Level{}, []antelope.Level{}, []antelope.Level{}
	for _, a := range approvals.Requested {
		p.Requested = append(p.Requested, a.Level)
	}
	for _, a := range approvals.Provided {
		if invalidated[a.Level.Actor].Voids(a) {
			p.Voided = append(p.Voided, a.Level)
		} else {
			p.Provided = append(p.Provided, a.Level)
		}
	}
}

func (r Reader) readApprovals(ctx context.Context, p *Proposal) error {
	approvals, err := r.approvals(ctx, p.ID)
	if err != nil {
		return err
	}
	invalidated := invalidations{}
	for _, a := range approvals.Provided {
		row, err := r.row(ctx, r.Dialect.Msig(), contracts.InvalidationsTable, a.Level.Actor)
		if row != nil {
			err = invalidated.add(row)
		}
		if err != nil {
			return err
		}
	}
	p.setApprovals(approvals, invalidated)
	return nil
}

func (r Reader) approvals(ctx context.Context, id ID) (all contracts.Approvals, err error) {
	row, err := r.row(ctx, id.Proposer, contracts.ApprovalsTable, id.Name)
	if err != nil {
		return all, err
	} else if row != nil {
		return contracts.DecodeApprovals(row)
	}
	if row, err = r.row(ctx, id.Proposer, oldApprovals, id.Name); err != nil {
		return all, err
	} else if row == nil {
		return all, errors.New("its approvals are gone: it may just have been executed or cancelled")
	}
	return decodeOldApprovals(row)
}

func decodeOldApprovals(row []byte) (all contracts.Approvals, _ error) {
	d := antelope.NewDecoder(row)
	all.Name = d.Name()
	for _, list := range []*[]contracts.Approval{&all.Requested, &all.Provided} {
		for _, level := range contracts.DecodeLevels(d) {
			*list = append(*list, contracts.Approval{Level: level})
		}
	}
	return all, d.Err()
}
