package cleos

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func review() *cobra.Command {
	var asJSON bool
	cmd := command("review PROPOSER PROPOSAL",
		"Show what a proposal does, who has approved and who is missing.\n\nIf it edits permissions, this also shows who would gain and lose control.",
		func(c *call) error {
			p := c.proposal()
			if c.err != nil {
				return c.err
			}
			held, err := c.WalletKeys()
			if err != nil {
				c.Notef("note: your own keys are not taken into account: %v", err)
			}
			effects, unchecked := c.Effects(&p.Transaction, rehearsal.Options{Wallet: held, Proposed: true})
			if asJSON {
				return c.reviewJSON(p, effects, unchecked)
			}
			w, style := c.Out(), term.StyleFor(c.Out())
			c.describe(w, p)
			src, _ := c.Source()
			for _, e := range effects {
				title := "What it would change"
				if e.Proposal != nil {
					title += ", once the proposal " + e.Proposal.String() + " is executed too"
				}
				fmt.Fprintln(w, style.Bold(title))
				report.New(w, src).Impact(e.Report)
			}
			if unchecked != nil {
				fmt.Fprintln(w, style.Warn("What it does to permissions cannot be checked:"), term.SafeLines(unchecked.Error()))
			} else if len(effects) == 0 {
				fmt.Fprintln(w, "None of its actions edits a permission or a link.")
			}
			return nil
		},
		"multisig review alice pay", "multisig review alice pay -j")
	cmd.Flags().BoolVarP(&asJSON, "json", "j", false, "print JSON")
	cmd.Flags().Bool("show-approvals", true, "")
	_ = cmd.Flags().MarkHidden("show-approvals") // they always are
	return cmd
}

// progress may be called once a proposal has been read, which needs both of these.
func (c *call) progress(p *proposals.Proposal) proposals.Progress {
	src, _ := c.Source()
	info, _ := c.Info()
	return p.Progress(src.World().Checker, info.HeadBlockTime.Time())
}

func (c *call) reviewJSON(p *proposals.Proposal, effects []rehearsal.Effect, unchecked error) error {
	out := struct {
		*proposals.Proposal
		Transaction *actiondata.Transaction `json:"transaction"`
		proposals.Progress
		Approvals []approval         `json:"approvals"`
		Effects   []rehearsal.Effect `json:"effects"`
		Unchecked string             `json:"unchecked,omitempty"`
	}{
		Proposal: p, Transaction: c.Readable(&antelope.SignedTransaction{Transaction: p.Transaction}),
		Progress: c.progress(p), Approvals: approvals(p), Effects: append([]rehearsal.Effect{}, effects...),
	}
	if unchecked != nil {
		out.Unchecked = unchecked.Error()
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

// describe shows a proposal's actions and approvals.
func (c *call) describe(w io.Writer, p *proposals.Proposal) {
	style, trx, progress := term.StyleFor(w), &p.Transaction, c.progress(p)
	fmt.Fprintf(w, "%s %s: %s\n", style.Bold("Proposal"), style.Name(p.String()), stateText(style, p, progress))
	fmt.Fprintf(w, "  hash     %s\n  expires  %s UTC\n", p.Hash, trx.Expiration)
	if trx.DelaySec > 0 {
		fmt.Fprintf(w, "  delay    %s from when the approvals suffice\n", words.Duration(trx.Delay()))
	}
	fmt.Fprintln(w)
	c.listActions(w, trx, c.dialect())
	fmt.Fprintln(w, style.Bold("Approvals"))
	for _, l := range progress.Levels {
		sign, text := style.Bad("✗"), fmt.Sprintf("weight %d of %d", l.Reached, l.Threshold)
		switch {
		case l.Met && l.Threshold == 0:
			sign, text = style.Good("✓"), "approved"
		case l.Met:
			sign = style.Good("✓")
		case l.Threshold == 0:
			text = "it does not exist, or could not be read"
		case len(l.Missing) > 0:
			text += "; missing " + words.Commas(l.Missing)
		}
		fmt.Fprintf(w, "  %s %s  %s\n", sign, style.Name(l.Level.String()), text)
	}
	for _, list := range []struct {
		title  string
		levels []antelope.Level
	}{{"approved by", p.Provided}, {"invalidated", p.Voided}, {"not yet by ", p.Requested}} {
		if len(list.levels) > 0 {
			fmt.Fprintf(w, "  %s  %s\n", list.title, words.Commas(list.levels))
		}
	}
	fmt.Fprintln(w)
}

func stateText(style term.Style, p *proposals.Proposal, progress proposals.Progress) string {
	switch progress.State {
	case proposals.Ready:
		return style.Good("ready to execute")
	case proposals.Waiting:
		return style.Warn("waiting for approvals")
	case proposals.TimeLocked:
		return style.Warn("approved, and can be executed from " + p.EarliestExec.String() + " UTC")
	case proposals.Expired:
		return style.Bad("expired")
	case proposals.Refused:
		return style.Bad("cannot be executed: " + term.Safe(progress.Reason))
	}
	return style.Warn("its state is unknown: " + term.Safe(progress.Reason))
}

// listActions shows what a transaction does, from the bytes that are signed.
func (c *call) listActions(w io.Writer, trx *antelope.Transaction, d antelope.Dialect) {
	style := term.StyleFor(w)
	fmt.Fprintln(w, style.Bold("Actions"))
	for i, a := range c.Codec.Decode(slices.Concat(trx.ContextFreeActions, trx.Actions), d) {
		as := "as " + words.Commas(a.Authorization)
		if len(a.Authorization) == 0 {
			as = "with no authorization"
		}
		fmt.Fprintf(w, "  %d. %s %s\n", i+1, style.Name(a.Account.String()+"::"+a.Name.String()), as)
		for _, f := range a.Fields() {
			line := f.Name + ": " + string(f.Value)
			if f.Name == "" {
				line = strings.Trim(string(f.Value), `"`)
			}
			fmt.Fprintln(w, "      ", term.Safe(line))
		}
		if a.Caveat != "" {
			fmt.Fprintln(w, "      ", style.Warn("Take care: "+term.Safe(a.Caveat)))
		}
	}
	fmt.Fprintln(w)
}
