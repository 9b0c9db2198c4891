package rehearsal

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/words"
)

// A comparison fills in a result from the states before and after a run.
type comparison struct {
	*rehearsal
	*Result
	before, after *ledger.View

	edited []*authz.Account
	coded  []*accountChange // those with other code or another ABI
}

type accountChange struct{ before, after *ledger.AccountInfo }

// compare returns the stage that the run leaves.
func (r *rehearsal) compare(s stage, run *ledger.Copy, sub subject, result *Result) stage {
	c := &comparison{rehearsal: r, Result: result, before: s.copy.View(), after: run.View()}
	names, rows := run.Changed()
	for _, name := range names {
		c.leaveUnchecked(c.account(name))
	}
	next := stage{copy: run, world: c.control(s.world, rows)}
	for _, change := range c.coded {
		c.leaveUnchecked(c.contract(next.world, change))
	}
	c.leaveUnchecked(c.chain())
	if !r.ControlOnly {
		c.leaveUnchecked(c.rows(rows, sub))
	}
	return next
}

func (c *comparison) account(name antelope.Name) error {
	before, err := c.before.AccountInfo(name)
	if err != nil {
		return err
	}
	after, err := c.after.AccountInfo(name)
	if err != nil {
		return err
	}
	if before == nil {
		before = &ledger.AccountInfo{}
	}
	privilege := after.Privileged != (before.Account != nil && before.Privileged)
	if privilege {
		c.Privilege = append(c.Privilege, PrivilegeChange{name, after.Privileged})
	}
	if privilege || len(analysis.Differences(before.Account, after.Account)) > 0 {
		c.edited = append(c.edited, after.Account)
	}
	if before.CodeHash != after.CodeHash || before.ABIHash != after.ABIHash {
		c.coded = append(c.coded, &accountChange{before, after})
	}
	if was, is := before.Limits, after.Limits; before.RAMUsage != after.RAMUsage || was != is {
		c.RAM = append(c.RAM, RAM{name, before.RAMUsage, after.RAMUsage, was.RAM, is.RAM, was.NET, is.NET, was.CPU, is.CPU})
	}
	return nil
}

// control fills in the impact, and returns the world after the run.
func (c *comparison) control(before analysis.World, rows []tables.RowID) analysis.World {
	changeLimits := map[antelope.Name]analysis.ChangeLimit{}
	system, state := c.dialect.System(), c.src.Beside(c.after)
	for _, row := range rows {
		if row.ID != (tables.ID{Code: system, Scope: system, Table: analysis.LimitAuthChg}) {
			continue
		}
		account := antelope.Name(row.Primary)
		limit, err := state.ChangeLimit(account)
		c.leaveUnchecked(err)
		changeLimits[account] = limit
	}
	hasCode := map[antelope.Name]bool{}
	for _, change := range c.coded {
		if change.before.CodeHash != change.after.CodeHash {
			hasCode[change.after.Name] = change.after.CodeHash != antelope.Checksum256{}
		}
	}
	if len(c.edited)+len(changeLimits)+len(hasCode) == 0 {
		return before
	}
	after, report, err := impact.Between(before, impact.Outcome{Accounts: c.edited, Limits: changeLimits, HasCode: hasCode}, c.Wallet)
	if err != nil {
		c.leaveUnchecked(err)
		return before
	}
	c.Impact = report
	return after
}

func (c *comparison) contract(after analysis.World, change *accountChange) error {
	name := change.after.Name
	if change.before.CodeHash != change.after.CodeHash {
		code, err := c.after.Code(name)
		if err != nil {
			return err
		}
		replaced := codeChange(after, name, code)
		replaced.Replaces = change.before.CodeHash
		c.Code = append(c.Code, replaced)
	}
	if change.before.ABIHash == change.after.ABIHash {
		return nil
	}
	set, err := c.after.ABI(name)
	if err != nil {
		return err
	}
	var raw []byte
	if set != nil {
		raw = set.Raw
	}
	c.ABIs = append(c.ABIs, c.abiChange(c.before, c.after, name, raw))
	return nil
}

// codeChange says what an account's new code could act as in a world.
func codeChange(w analysis.World, account antelope.Name, code []byte) CodeChange {
	change := CodeChange{Account: account, Bytes: len(code), ActsAs: []analysis.Ref{}, HelpsWith: []analysis.Ref{}}
	if len(code) == 0 {
		return change
	}
	change.SHA256 = sha256.Sum256(code)
	if a, _ := w.Account(account); a != nil && a.Privileged {
		change.Privileged = true
		return change
	}
	grants := who.CodeGrants(w, account)
	change.ActsAs, change.HelpsWith, change.Unseen = grants.Alone, grants.WithOthers, grants.Unseen
	return change
}

// chain tells of changes to what is not an account's.
func (c *comparison) chain() error {
	was, is := c.before.Parameters().Append(nil), c.after.Parameters().Append(nil)
	for _, f := range parameters.Fields() {
		if old, now := was[f.Start:f.End], is[f.Start:f.End]; !bytes.Equal(old, now) {
			c.Chain = append(c.Chain, fmt.Sprintf("The parameter %s changes from %d to %d.", f.Name, littleEndian(old), littleEndian(now)))
		}
	}
	for _, f := range c.after.Features() {
		if !c.before.Has(f.Number) {
			c.Chain = append(c.Chain, fmt.Sprintf("The protocol feature %s is activated, for good.", f.Name))
		}
	}
	scheduled, finalized := c.after.Elected(c.before)
	if finalized {
		c.Chain = append(c.Chain, "The finalizers change.")
	}
	if !scheduled {
		return nil
	}
	schedule, _, err := c.after.Schedules()
	var names []antelope.Name
	for _, p := range schedule.Producers {
		names = append(names, p.Name)
	}
	c.Chain = append(c.Chain, fmt.Sprintf("The producers become %s.", words.Commas(names)))
	return err
}

func littleEndian(b []byte) (n uint64) {
	for _, digit := range slices.Backward(b) {
		n = n<<8 | uint64(digit)
	}
	return n
}
