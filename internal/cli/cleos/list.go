package cleos

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type listFlags struct {
	signer, proposer string
	json             bool
}

func listProposals() *cobra.Command {
	var f listFlags
	cmd := command("list",
		"List the pending proposals, or those that await an account.\n\n"+
			"A proposal awaits an account if it lacks an approval that it asks of that account, or of\n"+
			"a permission of which the account is a member. Each is run on a copy of the chain, to\n"+
			"say what it does. If the search is incomplete, it says so and exits with 2.",
		f.run,
		"multisig list --for bob", "multisig list --for bob@active -j", "multisig list --proposer alice")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return errors.New("say what the account is: --for ACCOUNT lists what awaits it, and --proposer ACCOUNT what it has proposed")
		}
		return nil
	}
	cmd.Flags().StringVar(&f.signer, "for", "", "list only what awaits `ACCOUNT[@PERMISSION]`")
	cmd.Flags().StringVar(&f.proposer, "proposer", "", "list only what `ACCOUNT` has proposed, which is much faster on a public chain")
	cmd.Flags().BoolVarP(&f.json, "json", "j", false, "print JSON")
	return cmd
}

// query refuses a flag that is given and empty, as from a variable that is not set.
func (f *listFlags) query(c *call) (q proposals.Query) {
	if c.cmd.Flags().Changed("for") {
		q.For = parse(c, "--for", f.signer, proposals.ParseSigner)
	}
	if c.cmd.Flags().Changed("proposer") {
		q.Proposer = parse(c, "--proposer", f.proposer, parseProposer)
	}
	return q
}

func parseProposer(text string) (antelope.Name, error) {
	names, err := words.ParseNames([]string{text})
	if err != nil {
		return 0, err
	}
	if len(names) > 1 {
		return 0, fmt.Errorf("expected one account, found %d", len(names))
	}
	return names[0], nil
}

func (f *listFlags) run(c *call) error {
	q := f.query(c)
	if c.err != nil {
		return c.err
	}
	src, err := c.Source()
	if err != nil {
		return err
	}
	bar := term.NewProgress(c.cmd.ErrOrStderr(), "Reading proposals")
	q.Progress = bar.Set
	found, err := proposals.Select(src.World(), src.Proposals, q)
	bar.Done()
	if err != nil {
		return err
	}
	o, left := c.RehearsalOptions(nil), limits.ListRehearsals
	rehearse := func(p *proposals.Proposal) *rehearsal.Report {
		left--
		if left < 0 {
			o.ReadOnly = fmt.Errorf("a list runs only its first %d, and 'topi multisig review' runs any", limits.ListRehearsals)
		}
		return c.Tidied(rehearsal.Proposal(src, p, o))
	}
	if f.json {
		err = term.JSON(c.Out(), listJSON(found, rehearse))
	} else {
		printer := report.New(c.Out(), src)
		printer.Selection(q, found, rehearse)
		err = printer.Err()
	}
	if len(found.Live) > 0 && !f.json {
		c.Notef("\nRead all of a proposal before you approve it, as with\n  %s", c.CommandLine("multisig review", found.Live[0].Path()))
	}
	if err == nil && len(found.Gaps) > 0 {
		return term.Exit(term.Bad)
	}
	return err
}

type proposalList struct {
	Proposals []listedProposal `json:"proposals"`
	Expired   []proposals.ID   `json:"expired"`
	Complete  bool             `json:"complete"`
	Gaps      []string         `json:"gaps"`
}

type listedProposal struct {
	proposals.ID
	Hash       antelope.Checksum256  `json:"transaction_id"`
	Expiration antelope.TimePointSec `json:"expiration"`
	proposals.Progress
	Approvals []approval        `json:"approvals"`
	Awaits    []antelope.Level  `json:"awaits"`
	Actions   []string          `json:"actions"`
	Outcome   rehearsal.Outcome `json:"outcome"`
	Summary   []string          `json:"summary"`
}

func listJSON(found *proposals.Selection, rehearse func(*proposals.Proposal) *rehearsal.Report) proposalList {
	out := proposalList{
		Proposals: []listedProposal{}, Expired: append([]proposals.ID{}, found.Expired...),
		Complete: len(found.Gaps) == 0, Gaps: append([]string{}, found.Gaps...),
	}
	for _, s := range found.Live {
		r := rehearse(s.Proposal)
		out.Proposals = append(out.Proposals, listedProposal{
			ID: s.ID, Hash: s.Hash, Expiration: s.Transaction.Expiration, Progress: s.Progress,
			Approvals: approvals(s.Proposal), Awaits: append([]antelope.Level{}, s.Awaits...),
			Actions: words.Each(s.Transaction.Actions, func(a antelope.Action) string { return words.Target(a.Account, a.Name) }),
			Outcome: r.Outcome, Summary: words.Each(report.Verdicts(r), report.Verdict.String),
		})
	}
	return out
}
