// Package proposals reads the multisig contract's proposals from a node, says
// how far each has come, and builds the contract's actions.
package proposals

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// ErrNotFound matches the answer that there is no such proposal.
var ErrNotFound = errors.New("there is no such proposal")

// An ID names a proposal.
type ID struct {
	Proposer antelope.Name `json:"proposer"`
	Name     antelope.Name `json:"proposal_name"`
}

// String gives the two names as commands take them.
func (id ID) String() string { return id.Proposer.String() + " " + id.Name.String() }

// ParseID reads PROPOSER/NAME, or the two names apart by a space.
func ParseID(text string) (id ID, err error) {
	names := strings.FieldsFunc(text, func(r rune) bool { return r == '/' || unicode.IsSpace(r) })
	if len(names) != 2 {
		return id, fmt.Errorf("%s is not a proposal: write PROPOSER/NAME", words.Quote(text))
	}
	if id.Proposer, err = antelope.ParseName(names[0]); err == nil {
		id.Name, err = antelope.ParseName(names[1])
	}
	if err == nil && (id.Proposer == 0 || id.Name == 0) {
		err = fmt.Errorf("%s is not a proposal: a name is empty", words.Quote(text))
	}
	return id, err
}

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

	state *source.Source // read in place of Client, if set; it can only be asked for one proposal
}

// In returns a function that reads one of a source's proposals.
func In(src *source.Source) func(ID) (*Proposal, error) {
	r := Reader{Client: src.Client(), Dialect: src.Rules().Dialect}
	if r.Client == nil {
		r.state = src
	}
	return func(id ID) (*Proposal, error) {
		p, err := r.Get(src.Context(), id)
		return p, remote.NoAnswer(r.Client, err, "")
	}
}

// number spells a name so that a node cannot take it for another: "12345" is both.
func number(n antelope.Name) string { return strconv.FormatUint(uint64(n), 10) }

func (r Reader) rows(ctx context.Context, scope, table antelope.Name, key string, pageSize uint32) iter.Seq2[antelope.Bytes, error] {
	q := client.TableQuery{Contract: r.Dialect.Msig(), Scope: number(scope), Table: table, Lower: key, Upper: key, PageSize: pageSize, Binary: true}
	return func(yield func(antelope.Bytes, error) bool) {
		for row, err := range r.Client.TableRows(ctx, q) {
			var data antelope.Bytes
			if err == nil {
				err = json.Unmarshal(row.Data, &data)
			}
			if !yield(data, err) {
				return
			}
		}
	}
}

// row returns nil if there is no such row, or no such table, as in older versions of the contract.
func (r Reader) row(ctx context.Context, scope, table, key antelope.Name) (antelope.Bytes, error) {
	if r.state != nil {
		row, err := r.state.Row(source.RowID{Contract: r.Dialect.Msig(), Scope: scope, Table: table, Key: uint64(key)})
		if row == nil {
			return nil, err
		}
		return row.Data, nil
	}
	for data, err := range r.rows(ctx, scope, table, number(key), 0) {
		if errors.Is(err, fault.ContractTableQuery) && table != contracts.ProposalsTable {
			return nil, r.unlessAbsent(ctx, scope, table, err)
		}
		return data, err
	}
	return nil, nil
}

// unlessAbsent returns a node's refusal to show a table, or nil if it lists no such table in the scope.
func (r Reader) unlessAbsent(ctx context.Context, scope, table antelope.Name, refusal error) error {
	q := client.ScopeQuery{Contract: r.Dialect.Msig(), Table: table, Lower: number(scope), Upper: number(scope)}
	for _, err := range r.Client.TableScopes(ctx, q) {
		return cmp.Or(err, refusal)
	}
	return nil
}

// Get reads one proposal.
func (r Reader) Get(ctx context.Context, id ID) (*Proposal, error) {
	row, err := r.row(ctx, id.Proposer, contracts.ProposalsTable, id.Name)
	if err != nil {
		return nil, fmt.Errorf("reading the proposal %s: %w", id, err)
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
		for row, err := range r.rows(ctx, proposer, contracts.ProposalsTable, "", 0) {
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

// Proposers yields the accounts that have proposals. A public chain has thousands.
func (r Reader) Proposers(ctx context.Context) iter.Seq2[antelope.Name, error] {
	return func(yield func(antelope.Name, error) bool) {
		for scope, err := range r.Client.TableScopes(ctx, client.ScopeQuery{Contract: r.Dialect.Msig(), Table: contracts.ProposalsTable}) {
			if !yield(scope.Scope, err) {
				return
			}
		}
	}
}

func (r Reader) decode(ctx context.Context, proposer antelope.Name, row []byte) (*Proposal, error) {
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
		Requested: []antelope.Level{}, Provided: []antelope.Level{}, Voided: []antelope.Level{},
	}
	if err == nil {
		p.Transaction, err = stored.Transaction()
	}
	if err == nil {
		err = r.readApprovals(ctx, p)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the proposal %s: %w", p.ID, err)
	}
	return p, nil
}

func (r Reader) readApprovals(ctx context.Context, p *Proposal) error {
	approvals, err := r.approvals(ctx, p.ID)
	if err != nil {
		return err
	}
	for _, a := range approvals.Requested {
		p.Requested = append(p.Requested, a.Level)
	}
	for _, a := range approvals.Provided {
		row, err := r.row(ctx, r.Dialect.Msig(), contracts.InvalidationsTable, a.Level.Actor)
		var invalidation contracts.Invalidation
		if row != nil {
			invalidation, err = contracts.DecodeInvalidation(row)
		}
		switch {
		case err != nil:
			return err
		case invalidation.Voids(a):
			p.Voided = append(p.Voided, a.Level)
		default:
			p.Provided = append(p.Provided, a.Level)
		}
	}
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
	d := antelope.NewDecoder(row)
	all.Name = d.Name()
	for _, list := range []*[]contracts.Approval{&all.Requested, &all.Provided} {
		for _, level := range contracts.DecodeLevels(d) {
			*list = append(*list, contracts.Approval{Level: level})
		}
	}
	return all, d.Err()
}
