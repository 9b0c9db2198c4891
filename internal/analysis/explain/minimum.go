package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

func (in *inquiry) describeMinimums() {
	var assumed []antelope.Name
	for _, d := range in.trace.Declarations[:min(len(in.trace.Declarations), limits.ExplainNodes)] {
		m := in.minimum(d)
		if m.Verdict == Authorized && m.Basis == ByUnknown && d.Level.Permission != antelope.Owner && !slices.Contains(assumed, d.Level.Actor) {
			assumed = append(assumed, d.Level.Actor)
			in.assume("%s has no link that raises the minimum above %s. Its reply comes from an older node, which does not report links.",
				d.Level.Actor, d.Level.Permission)
		}
		in.report.Minimums = append(in.report.Minimums, m)
	}
}

func (in *inquiry) minimum(d authz.Declaration) Minimum {
	action := in.asked.actions[d.Action]
	m := Minimum{Index: d.Action, Contract: action.Account, Action: action.Name, Declared: d.Level, Minimum: d.Minimum.Level, Verdict: Authorized}
	refusal := refusalOf(d.Err)
	if refusal != nil {
		m.Verdict = Refused
	} else if d.Err != nil {
		m.Verdict = Unknown
	}

	link := d.Minimum.Link
	switch {
	case m.Verdict == Unknown:
		m.Basis, m.Minimum, m.Text = ByUnknown, antelope.Level{}, "the minimum is not known"
	case in.restsOnUnknownLinks(d) && (refusal == nil || refusal.Reason == authz.BelowMinimum || refusal.Reason == authz.MissingLink):
		m.Basis, m.Text = ByUnknown, fmt.Sprintf("the links of %s are not known; with none, the minimum is %[1]s@active", d.Level.Actor)
		if refusal != nil {
			m.Verdict = Unknown
		}
	case link != nil && link.Permission == in.rules.Dialect.Any():
		m.Basis, m.Text = ByAnyLink, fmt.Sprintf("there is no minimum, because %s is linked to %s", linked(*link), link.Permission)
	case m.Minimum.Permission == 0 && refusal != nil:
		m.Basis, m.Minimum, m.Text = ByNativeRule, antelope.Level{}, refusal.Message
	default:
		var why string
		m.Basis, why = in.basis(d)
		m.Text = fmt.Sprintf("the minimum is %s, %s", m.Minimum, why)
	}
	return m
}

func (in *inquiry) basis(d authz.Declaration) (Basis, string) {
	action := in.asked.actions[d.Action]
	if link := d.Minimum.Link; link != nil {
		basis := ByLink
		if link.Action == 0 {
			basis = ByContractLink
		}
		return basis, fmt.Sprintf("because %s is linked to it", linked(*link))
	}
	if link, ok := in.linkFor(action); ok {
		return ByDefault, fmt.Sprintf("because nothing links %s", linked(link))
	}
	native, _ := in.rules.Dialect.Native(action)
	switch data := native.(type) {
	case *antelope.UpdateAuth:
		if data.Permission != d.Minimum.Level.Permission {
			return ByNativeRule, "the parent of the permission being created"
		}
		return ByNativeRule, "the permission being changed"
	case *antelope.DeleteAuth:
		return ByNativeRule, "the permission being deleted"
	}
	return ByNativeRule, "the permission that cancels"
}

// linked names what a link applies to.
func linked(l authz.Link) string {
	if l.Action == 0 {
		return "all of " + l.Contract.String()
	}
	return l.Contract.String() + "::" + l.Action.String()
}

// belowMinimum explains a declared permission that is too low, and offers a link or a higher one.
func (in *inquiry) belowMinimum() {
	link, raise := change{attempt: in.asked}, change{attempt: in.asked}
	linkable := true
	for _, d := range in.trace.Declarations {
		if r := refusalOf(d.Err); r == nil || r.Reason != authz.BelowMinimum {
			continue
		}
		action := in.asked.actions[d.Action]
		if len(raise.clauses) == 0 {
			in.because("%s may not be declared for %s: %s.", d.Level, action, in.minimum(d).Text)
		}
		if !in.meter.spend(len(in.asked.actions)) {
			return
		}
		in.declare(&raise, d.Action, Replacement{d.Level, d.Minimum.Level})
		linkable = linkable && in.rules.Linkable(action.Account, action.Name) && in.link(&link, d.Level, action)
	}
	if linkable {
		link.remedy.Caution = strings.TrimSpace("Whoever can satisfy that permission can then send the action with any arguments. " + link.remedy.Caution)
		in.offer(link)
	}
	in.offer(raise)
}

// link adds to a change the link that lets level be declared for an action.
func (in *inquiry) link(c *change, level antelope.Level, action antelope.Action) bool {
	present, err := in.checker(c.attempt).Minimum(level.Actor, action)
	if err != nil || present.Level == level {
		return err == nil
	}
	by := present.Level
	if by.Permission == 0 {
		by = antelope.Level{Actor: level.Actor, Permission: antelope.Active}
	}
	edit := in.rules.Dialect.Action(&antelope.LinkAuth{Account: level.Actor, Contract: action.Account, Action: action.Name, Permission: level.Permission}, by)
	if c.attempt, err = in.edit(c.attempt, edit, action.Account); err != nil {
		return false
	}
	c.clauses = append(c.clauses, fmt.Sprintf("link %s to %s", linked(authz.Link{Contract: action.Account, Action: action.Name}), level))
	c.remedy.Edits = append(c.remedy.Edits, edit)
	c.remedy.Commands = append(c.remedy.Commands, fmt.Sprintf("topi set action permission %s %s %s %s -p %s",
		level.Actor, action.Account, words.Quote(action.Name.String()), level.Permission, by))
	if account := in.account(level.Actor); present.Link != nil && present.Link.Action != 0 && !account.Covers(by.Permission, level.Permission) {
		c.remedy.Caution = fmt.Sprintf("That replaces the present link, so %s could no longer be declared for it.", by)
	}
	return true
}
