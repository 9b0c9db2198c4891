package explain

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A change is the start of a remedy: an altered attempt, and what was done to it.
type change struct {
	attempt
	facts   *facts
	clauses []string
	remedy  Remedy
	resign  bool // the transaction's bytes differ, so its signatures are void
}

func (f *facts) unchanged() change { return change{attempt: f.asked, facts: f} }

func (c *change) declare(index int, r Replacement) {
	c.attempt, c.resign = c.declaring(index, r), true
	if !slices.Contains(c.remedy.Declare, r) {
		c.remedy.Declare = append(c.remedy.Declare, r)
		clause := fmt.Sprintf("declare %s instead of %s", r.New, r.Old)
		if c.facts.eval.route == inline {
			clause = "have the contract " + clause
		}
		c.clauses = append(c.clauses, clause)
	}
}

// link adds to a change the link that lets level be declared for an action.
func (c *change) link(level antelope.Level, action antelope.Action) bool {
	present, err := c.facts.eval.checker(c.attempt).Minimum(level.Actor, action)
	if err != nil || present.Level == level {
		return err == nil
	}
	by := present.Level
	if by.Permission == 0 {
		by = antelope.Level{Actor: level.Actor, Permission: antelope.Active}
	}
	edit := c.facts.eval.Dialect.Action(&antelope.LinkAuth{Account: level.Actor, Contract: action.Account, Action: action.Name, Permission: level.Permission}, by)
	if c.attempt, err = c.facts.eval.edit(c.attempt, edit, action.Account); err != nil {
		return false
	}
	c.clauses = append(c.clauses, fmt.Sprintf("link %s to %s", words.Target(action.Account, action.Name), level))
	c.remedy.Edits = append(c.remedy.Edits, edit)
	c.remedy.Commands = append(c.remedy.Commands, fmt.Sprintf("topi set action permission %s %s %s %s -p %s",
		level.Actor, action.Account, words.Quote(action.Name.String()), level.Permission, by))
	if account := c.facts.eval.account(level.Actor); present.Link != nil && present.Link.Action != 0 && !account.Covers(by.Permission, level.Permission) {
		c.remedy.Caution = fmt.Sprintf("That replaces the present link, so %s could no longer be declared for it.", by)
	}
	return true
}

func (c *change) setPermission(level antelope.Level, parent antelope.Name, authority antelope.Authority, by antelope.Level) bool {
	edit := c.facts.eval.Dialect.Action(&antelope.UpdateAuth{Account: level.Actor, Permission: level.Permission, Parent: parent, Authority: authority}, by)
	after, err := c.facts.eval.edit(c.attempt, edit, c.facts.q.Code)
	if err != nil {
		return false
	}
	c.attempt, c.remedy.Edits = after, append(c.remedy.Edits, edit)
	return true
}
