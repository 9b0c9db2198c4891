// Package inspect asks topi's questions from Go: why a check passes or fails,
// who can sign, what a key can do, what is unsafe, what a change would take, and
// what a transaction really does.
//
// A [Source] is where the accounts come from: a node, files, or your own
// [authz.State]. Its methods return the reports that the commands check, who,
// audit, plan and simulate print with --json, and each report marshals to that JSON,
// but for the summary and top_keys that the command adds to an audit.
//
// An error means that the question is at fault, or that its context has ended.
// An account that cannot be read, or a search that reaches its limit of work,
// is no error: the report then says that it is unknown or incomplete. So look
// for the answer that you need, such as [Authorized], and not for the absence of
// its opposite.
package inspect

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// A Question is what [Source.Explain] checks, and what is brought to the check.
type Question struct {
	// Either a level, perhaps declared for Contract::Action,
	Level            antelope.Level
	Contract, Action antelope.Name
	// or a transaction, whose signatures are read under ChainID. If that is zero
	// it is the node's, or else the id of the public chain that they fit.
	Transaction *antelope.SignedTransaction
	ChainID     antelope.Checksum256

	Keys     []antelope.PublicKey // taken to have signed, besides any signatures
	Approved []antelope.Level     // taken to be satisfied, as a proposal's approvals are
	Code     antelope.Name        // the contract that sends it inline; keys then play no part
	Delay    time.Duration        // replaces a transaction's own, if above zero
}

// Explain decides as a node would, and gives the cause of a refusal and its remedies.
func (s *Source) Explain(ctx context.Context, q Question) (*Explanation, error) {
	return ask(ctx, s, func(src *source.Source) (*Explanation, error) {
		return explain.Check(src.World(), explain.Question{
			Level: q.Level, Contract: q.Contract, Action: q.Action,
			Transaction: q.Transaction, ChainID: cmp.Or(q.ChainID, src.ID()),
			Keys: q.Keys, Approved: q.Approved, Code: q.Code, Delay: q.Delay, Now: time.Now(),
		})
	})
}

// A Query is what [Source.Who] is asked about. It takes one of Level, Account and Transaction.
type Query struct {
	Level antelope.Level
	// Account asks who may send Contract::Action as that account.
	Account, Contract, Action antelope.Name
	// Transaction asks who must still sign it. ChainID is as in [Question].
	Transaction *antelope.SignedTransaction
	ChainID     antelope.Checksum256

	Have  []antelope.PublicKey // keys at hand: the ways then list who else must sign
	Limit int                  // the most ways to list; 0 means 1,000
}

// Who lists every minimal way to sign.
func (s *Source) Who(ctx context.Context, q Query) (*Ways, error) {
	return ask(ctx, s, func(src *source.Source) (*Ways, error) {
		query := who.Query{Level: q.Level, Account: q.Account, Contract: q.Contract, Action: q.Action, Have: q.Have, Limit: q.Limit}
		if q.Transaction != nil {
			signed, err := explain.Signers(src.World(), explain.Question{Transaction: q.Transaction, ChainID: cmp.Or(q.ChainID, src.ID())})
			if err != nil {
				return nil, err
			}
			query.Transaction, query.Have = &q.Transaction.Transaction, slices.Concat(signed, q.Have)
		}
		return who.Find(src.World(), query)
	})
}

// Reach finds what a key can do alone, with others, and in a thief's hands. It
// needs a source that can search its accounts.
func (s *Source) Reach(ctx context.Context, key antelope.PublicKey) (*Reach, error) {
	return ask(ctx, s, func(src *source.Source) (*Reach, error) { return control.Reverse(src.World(), key) })
}

// Audit looks for permissions that are locked, open, or weaker than they seem.
// With no accounts it examines all, if the source can list them.
func (s *Source) Audit(ctx context.Context, accounts ...antelope.Name) (*Audit, error) {
	return ask(ctx, s, func(src *source.Source) (*Audit, error) {
		return audit.Run(src.World(), audit.Options{Accounts: accounts})
	})
}

// PlanOptions adjust [Source.Plan]. The zero value will do.
type PlanOptions struct {
	// Creator creates the missing accounts that name none. The default is the system account.
	Creator antelope.Name
	// Declare holds the permissions to authorize with. For an account that is not among them the plan chooses.
	Declare []antelope.Level
	// Only, if set, leaves out the file's other accounts.
	Only []antelope.Name
	// Wallet holds your keys, so that the plan's impact says if you would lose an account.
	Wallet []antelope.PublicKey
}

// Plan works out the transactions that would make the accounts match the text of
// a permission file. It sends nothing. Before you send them, see that the plan
// has no Problems: a lock-out, a failing test and a broken invariant are among them.
func (s *Source) Plan(ctx context.Context, permissionFile []byte, o PlanOptions) (*Plan, error) {
	file, err := permfile.Parse(permissionFile)
	if err != nil {
		return nil, err
	}
	return ask(ctx, s, func(src *source.Source) (*Plan, error) {
		target, err := fileplan.NewTarget(src, src.Client(), file)
		if err != nil {
			return nil, err
		}
		return target.Plan(plan.Options{Creator: o.Creator, Declare: o.Declare, Only: o.Only, Wallet: o.Wallet})
	})
}

// A Simulation is what [Source.Simulate] rehearses: a transaction, or else the proposal Proposer/Proposal.
type Simulation struct {
	Transaction        *antelope.Transaction
	Proposer, Proposal antelope.Name
	// Wallet holds your keys, so that the impact says if you would lose an account.
	Wallet []antelope.PublicKey
}

// Simulate runs a transaction on a copy of a node's chain or of a snapshot, with its
// signatures waived, and sends nothing. A source of accounts alone runs only edits.
//
// Before you sign, see that the Outcome is [Executes], that the rehearsal is
// Complete, and that LocksOut is false; and then read what it changes.
func (s *Source) Simulate(ctx context.Context, q Simulation) (*Rehearsal, error) {
	if (q.Transaction != nil) == (q.Proposer != 0 || q.Proposal != 0) {
		return nil, errors.New("give either a transaction or a proposal")
	}
	return ask(ctx, s, func(src *source.Source) (*Rehearsal, error) {
		o := rehearsal.Options{Wallet: q.Wallet}
		if q.Transaction != nil {
			return rehearsal.Transaction(src, &antelope.SignedTransaction{Transaction: *q.Transaction}, o), nil
		}
		p, err := proposals.In(src)(proposals.ID{Proposer: q.Proposer, Name: q.Proposal})
		if err != nil {
			return nil, err
		}
		return rehearsal.Proposal(src, p, o), nil
	})
}

// ask answers from a fresh view of the source, and gives no report once ctx has ended.
func ask[Report any](ctx context.Context, s *Source, question func(*source.Source) (*Report, error)) (*Report, error) {
	src, err := s.view(ctx)
	if err != nil {
		return nil, err
	}
	report, err := question(src)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return report, err
}
