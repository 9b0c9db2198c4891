package cleos

import (
	"cmp"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

type reviewFlags struct {
	json, all  bool
	invariants connect.Invariants
}

func review() *cobra.Command {
	var f reviewFlags
	cmd := command("review PROPOSER PROPOSAL",
		"Show what a proposal does, who has approved and who is missing.\n\nIt is run on a copy of the chain, as 'topi simulate' does it. With --invariants\n"+
			"it also exits as that does: with 1 if it fails, locks someone out or leaves an\ninvariant broken, and with 2 if any of that is unknown.",
		f.run,
		"multisig review alice pay", "multisig review alice/pay -j", "multisig review alice pay --invariants permissions.yaml")
	cmd.Flags().BoolVarP(&f.json, "json", "j", false, "print JSON")
	cmd.Flags().BoolVar(&f.all, "all", false, "show every row and way to sign, and long values in full")
	f.invariants.Add(cmd)
	cmd.Flags().Bool("show-approvals", true, "")
	_ = cmd.Flags().MarkHidden("show-approvals") // they always are
	return cmd
}

func (f *reviewFlags) run(c *call) error {
	if err := f.invariants.Read(c.cmd); err != nil {
		return err
	}
	p := c.proposal()
	if c.err != nil {
		return c.err
	}
	src, o := c.stage()
	src, err := f.invariants.Use(c.cmd, src, &o)
	if err != nil {
		return err
	}
	r := c.Tidied(rehearsal.Proposal(src, p, o))
	if f.json {
		err = c.reviewJSON(p, r)
	} else {
		err = c.describeOn(src, c.Out(), p, r, f.all)
	}
	if err != nil || !f.invariants.Given() {
		return err
	}
	return connect.RehearsalExit(r)
}

// progress may be called once a proposal has been read, which needs both of these.
func (c *call) progress(p *proposals.Proposal) proposals.Progress {
	src, _ := c.Source()
	info, _ := c.Info()
	return p.Progress(src.World().Checker, info.HeadBlockTime.Time())
}

// stage returns what a proposal is rehearsed with. Like progress, it may be called once one has been read.
func (c *call) stage() (*source.Source, rehearsal.Options) {
	src, _ := c.Source()
	held, err := c.WalletKeys()
	if err != nil {
		c.Notef("note: your own keys are not taken into account: %v", err)
	}
	return src, c.RehearsalOptions(held)
}

func (c *call) rehearse(p *proposals.Proposal) *rehearsal.Report {
	src, o := c.stage()
	return c.Tidied(rehearsal.Proposal(src, p, o))
}

// describe shows a proposal's approvals and its rehearsal.
func (c *call) describe(w io.Writer, p *proposals.Proposal, r *rehearsal.Report, all bool) error {
	src, _ := c.Source()
	return c.describeOn(src, w, p, r, all)
}

// describeOn gives keys the names that src has for them.
func (c *call) describeOn(src *source.Source, w io.Writer, p *proposals.Proposal, r *rehearsal.Report, all bool) error {
	printer := report.New(w, src)
	printer.All = all
	printer.Review(p, c.progress(p), r)
	return printer.Err()
}

// An effect is the impact of a proposal, or of one that it leads to.
type effect struct {
	Proposal *proposals.ID  `json:"proposal,omitempty"`
	Report   *impact.Report `json:"report"`
}

func (c *call) reviewJSON(p *proposals.Proposal, r *rehearsal.Report) error {
	out := struct {
		*proposals.Proposal
		Transaction *actiondata.Transaction `json:"transaction"`
		proposals.Progress
		Approvals []approval       `json:"approvals"`
		Effects   []effect         `json:"effects"`
		Unchecked string           `json:"unchecked,omitempty"`
		Rehearsal rehearsal.Proved `json:"rehearsal"`
	}{
		Proposal: p, Transaction: c.Readable(&antelope.SignedTransaction{Transaction: p.Transaction}),
		Progress: c.progress(p), Approvals: approvals(p), Effects: []effect{}, Rehearsal: rehearsal.WithInvariants(r),
	}
	for _, l := range append([]*rehearsal.Later{{Result: r.Result}}, r.Later...) {
		if !l.Impact.Empty() || rehearsal.WritesEdit(&l.Result) && l.Unchecked == "" {
			out.Effects = append(out.Effects, effect{l.Proposal, l.Impact})
		}
		out.Unchecked = cmp.Or(out.Unchecked, l.Unchecked)
		if out.Unchecked == "" && (!l.Ran || l.Outcome == rehearsal.Unknown) {
			out.Unchecked = "it did not run to its end: " + string(l.Error)
		}
	}
	return term.JSON(c.Out(), out)
}

// An approval is an item of the list that cleos's --show-approvals prints.
type approval struct {
	Level  antelope.Level `json:"level"`
	Status string         `json:"status"`
}

func approvals(p *proposals.Proposal) []approval {
	all := []approval{}
	for status, levels := range map[string][]antelope.Level{"unapproved": p.Requested, "approved": p.Provided, "invalidated": p.Voided} {
		for _, level := range levels {
			all = append(all, approval{level, status})
		}
	}
	slices.SortFunc(all, func(a, b approval) int { return cmp.Or(a.Level.Compare(b.Level), cmp.Compare(a.Status, b.Status)) })
	return all
}
