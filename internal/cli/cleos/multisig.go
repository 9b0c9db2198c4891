package cleos

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

const (
	proposalLife  = 24 * time.Hour
	requestedHelp = "REQUESTED is whom to ask. Give auto, or [], to ask everyone whose approval could count.\n" +
		"Levels are written alice@active,bob@active, or as JSON, or are in a file."
)

// takingLinks lets PROPOSER/PROPOSAL, or a link to a proposal, stand for a command's first two arguments.
func takingLinks(cmd *cobra.Command) *cobra.Command {
	spread := func(args []string) []string {
		if len(args) > 0 && namesProposal(args[0]) {
			return slices.Insert(slices.Clone(args), 1, "")
		}
		return args
	}
	check, run := cmd.Args, cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) error { return check(cmd, spread(args)) }
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return run(cmd, spread(args)) }
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		return complete(cmd, spread(args), typed)
	}
	cmd.Long += "\n\nPROPOSER PROPOSAL may also be one argument: alice/pay, or an explorer's link to it."
	return cmd
}

func namesProposal(arg string) bool { return strings.Contains(arg, "/") }

// proposalID reads the usual first two arguments, as [takingLinks] leaves them.
func (c *call) proposalID() proposals.ID {
	if !namesProposal(c.arg(0)) {
		return proposals.ID{Proposer: c.name(0), Name: c.name(1)}
	}
	var chainID antelope.Checksum256
	if c.err == nil {
		chainID, c.err = c.ChainID()
	}
	return parse(c, "PROPOSAL", c.arg(0), func(text string) (proposals.ID, error) { return proposals.ParseIDOn(text, chainID) })
}

// builder returns the maker of actions authorized by -p, or else by the actor.
func (c *call) builder(actor antelope.Name) proposals.Builder {
	return proposals.Builder{Authorization: c.authorization(actor), Dialect: c.dialect()}
}

// actor reads an optional account that acts, which is otherwise the first in -p.
func (c *call) actor(i int) (antelope.Name, proposals.Builder) {
	name := c.optionalName(i)
	b := c.builder(name)
	if c.err == nil && b.Authorization == nil {
		names, _ := parameters(c.cmd)
		c.err = fmt.Errorf("say who does this, with %s or -p", names[i])
	}
	if c.err != nil {
		return 0, b
	}
	return cmp.Or(name, b.Authorization[0].Actor), b
}

func (c *call) requested(i int) []antelope.Level {
	if arg := c.arg(i); arg == "" || arg == "auto" {
		return nil
	}
	return c.levels(i)
}

func propose() *cobra.Command {
	return transacting("propose NAME REQUESTED DECLARED CONTRACT ACTION DATA [PROPOSER] [HOURS]",
		"Propose one action.\n\nDECLARED is the authorizations that the action will declare.\n"+requestedHelp+
			"\nThe proposal expires after HOURS, by default 24.",
		"PROPOSER@active",
		func(c *call) error {
			name, requested := c.name(0), c.requested(1)
			a := antelope.Action{Authorization: c.levels(2), Account: c.name(3), Name: c.name(4)}
			a.Data = c.actionData(5, a.Account, a.Name)
			proposer, b := c.actor(6)
			expiration := read(c, 7, func(text string) (antelope.TimePointSec, error) {
				if text == "" {
					return c.After(proposalLife)
				}
				hours, err := strconv.ParseUint(text, 10, 20)
				if err != nil || hours == 0 {
					return 0, fmt.Errorf("%q is not a number of hours", text)
				}
				return c.After(time.Duration(hours) * time.Hour)
			})
			trx := antelope.Transaction{Expiration: expiration, Actions: []antelope.Action{a}}
			return c.propose(b, proposals.ID{Proposer: proposer, Name: name}, requested, trx)
		},
		`multisig propose pay auto team@active eosio.token transfer '["team", "dave", "5.0000 SYS", ""]' -p alice`,
		`multisig propose pay '[{"actor": "bob", "permission": "active"}]' team@active eosio.token transfer data.json alice 72`)
}

func proposeTransaction() *cobra.Command {
	return transacting("propose_trx NAME REQUESTED TRANSACTION [PROPOSER]",
		"Propose a whole transaction.\n\n"+requestedHelp+
			"\nThe proposal keeps the transaction's expiration, or has 24 hours if there is none. Its\ndelay_sec is a time lock that starts once the approvals suffice.",
		"PROPOSER@active",
		func(c *call) error {
			name, requested := c.name(0), c.requested(1)
			trx, _ := c.transaction(2)
			proposer, b := c.actor(3)
			if c.err != nil {
				return c.err
			}
			if trx.Expiration == 0 {
				trx.Expiration, c.err = c.After(proposalLife + trx.Delay())
			} else if soon, err := c.After(10*time.Minute + trx.Delay()); err == nil && trx.Expiration < soon {
				c.Notef("note: the transaction expires at %s UTC, which leaves little time for approvals; make it with a longer -x", trx.Expiration)
			}
			return c.propose(b, proposals.ID{Proposer: proposer, Name: name}, requested, trx.Transaction)
		},
		"set account permission team active new.json -p team@owner -s -d -x 86400 > rotate.json",
		"multisig propose_trx rotate auto rotate.json alice")
}

func (c *call) propose(b proposals.Builder, id proposals.ID, requested []antelope.Level, trx antelope.Transaction) error {
	if c.err != nil {
		return c.err
	}
	action, err := c.Propose(b.Authorization, id, requested, trx)
	if err != nil {
		return err
	}
	return c.Run(c.flags, action)
}

// proposal reads the one that the first two arguments name.
func (c *call) proposal() *proposals.Proposal {
	id := c.proposalID()
	if c.err != nil {
		return nil
	}
	p, err := c.Proposal(id)
	c.err = err
	if errors.Is(err, proposals.ErrNotFound) {
		c.err = term.ExitWith(term.No, err)
	}
	return p
}

// builderAs is like builder, with a whole level as the default.
func (c *call) builderAs(level antelope.Level) proposals.Builder {
	b := c.builder(0)
	if b.Authorization == nil {
		b.Authorization = []antelope.Level{level}
	}
	return b
}

// vote gives or withdraws an approval, and then says where the proposal stands.
// It says nothing if the node does not show the change, as with a delay.
func (c *call) vote(a antelope.Action, id proposals.ID, level antelope.Level, approves bool, rehearsed rehearsal.Outcome) error {
	if err := c.run(a); err != nil || c.flags.DontBroadcast || c.flags.DryRun {
		return err
	}
	if p, err := c.Proposal(id); err == nil && slices.Contains(p.Provided, level) == approves {
		w := c.cmd.ErrOrStderr()
		fmt.Fprintf(w, "The proposal now: %s\n", report.ProposalState(term.StyleFor(w), p, c.progress(p), rehearsed))
	}
	return nil
}

func approve() *cobra.Command {
	return transacting("approve PROPOSER PROPOSAL LEVEL [HASH]",
		"Show a proposal and approve it.\n\n"+
			"The approval pins the hash of what is shown, so it cannot count for another transaction\n"+
			"put under the same name. Give HASH, from an earlier review, to be sure it is that one.",
		"LEVEL",
		func(c *call) error {
			level := c.level(2)
			b, p := c.builderAs(level), c.proposal()
			if errors.Is(c.err, proposals.ErrNotFound) && c.flags.DontBroadcast && c.arg(3) != "" {
				c.err = nil // it may be yet to be proposed, which is for the guard to weigh
				future := &proposals.Proposal{ID: c.proposalID(), Hash: read(c, 3, antelope.ParseChecksum256)}
				return c.run(b.Approve(future, level))
			}
			if c.err == nil && c.arg(3) != "" {
				if want := read(c, 3, antelope.ParseChecksum256); c.err == nil && want != p.Hash {
					return term.ExitWith(term.No, fmt.Errorf("the proposal %s now has the hash %s, not the one you gave: review it again", p.ID, p.Hash))
				}
			}
			if c.err != nil {
				return c.err
			}
			r := c.rehearse(p)
			if err := c.describe(c.cmd.ErrOrStderr(), p, r, false); err != nil {
				return err
			}
			c.Notef("")
			c.flags.Reviewed = true
			return c.vote(b.Approve(p, level), p.ID, level, true, r.Outcome)
		},
		"multisig approve alice pay bob@active",
		`multisig approve alice pay '{"actor": "bob", "permission": "active"}' -p bob`)
}

func unapprove() *cobra.Command {
	return transacting("unapprove PROPOSER PROPOSAL LEVEL", "Withdraw an approval.", "LEVEL",
		func(c *call) error {
			id, level := c.proposalID(), c.level(2)
			return c.vote(c.builderAs(level).Unapprove(id, level), id, level, false, "")
		},
		"multisig unapprove alice pay bob@active")
}

func invalidate() *cobra.Command {
	return transacting("invalidate ACCOUNT", "Void every approval that an account has given so far.", "ACCOUNT@active",
		func(c *call) error {
			account := c.name(0)
			return c.run(c.builder(account).Invalidate(account))
		},
		"multisig invalidate bob")
}

func cancel() *cobra.Command {
	return transacting("cancel PROPOSER PROPOSAL [CANCELER]", "Remove a proposal.\n\nUntil it expires, only its proposer can.", "CANCELER@active",
		func(c *call) error {
			id := c.proposalID()
			canceler, b := c.actor(2)
			return c.run(b.Cancel(id, canceler))
		},
		"multisig cancel alice pay alice")
}

func execute() *cobra.Command {
	return transacting("exec PROPOSER PROPOSAL [EXECUTER]", "Execute a proposal that has enough approvals.", "EXECUTER@active",
		func(c *call) error {
			id := c.proposalID()
			executer, b := c.actor(2)
			return c.run(b.Exec(id, executer))
		},
		"multisig exec alice pay -p bob")
}
