package proposals

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
)

// A Survey goes through all proposals of a chain, from what is cheap to read to
// what is dear: the proposers, then the approvals, and last the transactions.
// Its limits count all that it is asked for.
type Survey struct {
	reader Reader
	ctx    context.Context
	node   *remote.Node // nil if the tables are at hand
	now    time.Time

	invalidations  func() (invalidations, error)
	entries, bytes atomic.Int64
}

// NewSurvey surveys a source whose chain has the time now. If it has a node, that paces the requests.
func NewSurvey(src Source, node *remote.Node, now time.Time) (*Survey, error) {
	reader, err := readerOf(src)
	s := &Survey{reader: reader, ctx: src.Context(), node: node, now: now}
	s.invalidations = sync.OnceValues(s.readInvalidations)
	return s, err
}

// do makes some requests, and may start them over.
func (s *Survey) do(read func(context.Context) error) error {
	if s.node != nil {
		return s.node.Do(read)
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	return read(s.ctx)
}

func tooMany(what string, limit int) error {
	return fmt.Errorf("there are more than %d %s, which is the limit", limit, what)
}

// Scopes lists the proposers.
func (s *Survey) Scopes() (all []Scope, err error) {
	err = s.do(func(ctx context.Context) error {
		all = nil
		for scope, err := range s.reader.scopes(ctx) {
			if err != nil {
				return err
			}
			if len(all) == limits.Proposers {
				return tooMany("proposers", limits.Proposers)
			}
			all = append(all, scope)
		}
		return nil
	})
	return all, err
}

// Exceeds reports whether there are more proposers than that, and reads no further.
func (s *Survey) Exceeds(proposers int) (more bool, err error) {
	err = s.do(func(ctx context.Context) error {
		seen := 0
		for _, err := range s.reader.scopes(ctx) {
			seen++
			if more = seen > proposers; more || err != nil {
				return err
			}
		}
		return nil
	})
	return more, err
}

// Each visits scopes, several at a time on a node, until a visit fails.
func (s *Survey) Each(scopes []Scope, visit func(i int, scope Scope) error) error {
	group, failed := errgroup.WithContext(s.ctx)
	group.SetLimit(1)
	if s.node != nil {
		group.SetLimit(limits.FetchParallel)
	}
	for i, scope := range scopes {
		if failed.Err() != nil {
			break
		}
		group.Go(func() error { return visit(i, scope) })
	}
	return cmp.Or(group.Wait(), s.ctx.Err())
}

// An Entry is what is known of a proposal without reading its transaction.
type Entry struct {
	ID
	Approvals contracts.Approvals
}

// Entries lists a scope's proposals in order of name.
func (s *Survey) Entries(scope Scope) (all []Entry, err error) {
	gather := func(ctx context.Context, table antelope.Name, decode func([]byte) (contracts.Approvals, error)) error {
		for row, err := range s.reader.rows(ctx, scope.Proposer, table, whole, limits.TablePageRows) {
			if err != nil {
				return err
			}
			if s.entries.Add(1) > limits.Proposals {
				return tooMany("proposals", limits.Proposals)
			}
			approvals, err := decode(row)
			if err != nil {
				return err
			}
			all = append(all, Entry{ID{scope.Proposer, approvals.Name}, approvals})
		}
		return nil
	}
	err = s.do(func(ctx context.Context) error {
		all = nil
		err := gather(ctx, contracts.ApprovalsTable, contracts.DecodeApprovals)
		if err != nil || scope.Count > 0 && len(all) == int(scope.Count) || s.reader.Dialect == antelope.WireCurrent {
			return err
		}
		return gather(ctx, oldApprovals, decodeOldApprovals)
	})
	if err != nil {
		return nil, fmt.Errorf("reading the proposals of %s: %w", scope.Proposer, err)
	}
	slices.SortStableFunc(all, func(a, b Entry) int { return cmp.Compare(a.Name, b.Name) })
	return all, nil
}

func (s *Survey) readInvalidations() (invalidations, error) {
	all := invalidations{}
	err := s.do(func(ctx context.Context) error {
		read := 0
		for row, err := range s.reader.rows(ctx, s.reader.Dialect.Msig(), contracts.InvalidationsTable, whole, limits.TablePageRows) {
			if err == nil {
				err = all.add(row)
			}
			if err != nil {
				return err
			}
			read++
			if read > limits.Proposals {
				return tooMany("of them", limits.Proposals)
			}
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading the invalidations: %w", err)
	}
	return all, nil
}

// Read reads the wanted ones among all entries of one scope. It leaves out
// those that have gone meanwhile. Of one that has expired it keeps no more than
// the ID, the Hash and the expiration.
func (s *Survey) Read(entries []Entry, wanted func(Entry) bool) (all []*Proposal, _ error) {
	for len(entries) > 0 {
		// Neighbours are asked for together.
		run := slices.IndexFunc(entries, func(e Entry) bool { return !wanted(e) })
		if run == 0 {
			entries = entries[1:]
			continue
		} else if run < 0 {
			run = len(entries)
		}
		read, err := s.readRun(entries[:run])
		if err != nil {
			return nil, fmt.Errorf("reading the proposals of %s: %w", entries[0].Proposer, err)
		}
		all, entries = append(all, read...), entries[run:]
	}
	return all, nil
}

// Recall puts an entry together with a transaction that was read before. The result lacks the time lock.
func (s *Survey) Recall(e Entry, packed []byte) (*Proposal, error) {
	invalidated, err := s.invalidations()
	if err != nil {
		return nil, err
	}
	p := &Proposal{ID: e.ID, Hash: sha256.Sum256(packed), Packed: packed}
	p.setApprovals(e.Approvals, invalidated)
	p.Transaction, err = contracts.Proposal{PackedTransaction: packed}.Transaction()
	return p, err
}

// transactionsPerPage keeps a reply well within its limit: each may take a megabyte or two.
const transactionsPerPage = 16

func (s *Survey) readRun(run []Entry) (all []*Proposal, _ error) {
	invalidated, err := s.invalidations()
	if err != nil {
		return nil, err
	}
	proposer, keys := run[0].Proposer, span{run[0].Name, run[len(run)-1].Name}
	err = s.do(func(ctx context.Context) error {
		all = nil
		for row, err := range s.reader.rows(ctx, proposer, contracts.ProposalsTable, keys, transactionsPerPage) {
			if err != nil {
				return err
			}
			p, err := s.decode(ctx, proposer, row)
			if err != nil {
				return fmt.Errorf("%s: %w", p.Name, err)
			}
			if p.Name < keys.first || p.Name > keys.last || len(all) > 0 && p.Name <= all[len(all)-1].Name {
				return errors.New("the node answered with others than those asked for")
			}
			if i, listed := slices.BinarySearchFunc(run, p.Name, func(e Entry, name antelope.Name) int { return cmp.Compare(e.Name, name) }); listed {
				p.setApprovals(run[i].Approvals, invalidated)
				all = append(all, p)
			}
		}
		return nil
	})
	return all, err
}

// decode takes no offence at a damaged transaction that has expired.
func (s *Survey) decode(ctx context.Context, proposer antelope.Name, row []byte) (*Proposal, error) {
	p, err := s.reader.decodeRow(ctx, proposer, slices.Clone(row))
	if expiration := p.Transaction.Expiration; p.Expired(s.now) && (err == nil || expiration != 0) {
		return &Proposal{ID: p.ID, Hash: p.Hash, Transaction: antelope.Transaction{Expiration: expiration}}, nil
	}
	if err == nil && s.bytes.Add(int64(len(row))) > limits.ProposalBytes {
		err = tooMany("MiB of proposals that have not expired", limits.ProposalBytes>>20)
	}
	return p, err
}

// Approved returns, in order, the proposals that have not expired and have an approval that counts.
func (s *Survey) Approved() ([]*Proposal, error) {
	scopes, err := s.Scopes()
	if err != nil || len(scopes) == 0 {
		return nil, err
	}
	invalidated, err := s.invalidations()
	if err != nil {
		return nil, err
	}
	approved := func(e Entry) bool {
		return slices.ContainsFunc(e.Approvals.Provided, func(a contracts.Approval) bool { return !invalidated[a.Level.Actor].Voids(a) })
	}
	found := make([][]*Proposal, len(scopes))
	err = s.Each(scopes, func(i int, scope Scope) error {
		entries, err := s.Entries(scope)
		if err != nil {
			return err
		}
		read, err := s.Read(entries, approved)
		found[i] = slices.DeleteFunc(read, func(p *Proposal) bool { return p.Expired(s.now) })
		return err
	})
	if err != nil {
		return nil, err
	}
	return slices.Concat(found...), nil
}
