package report

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

// Reach prints what a key can do.
func (p *Printer) Reach(r *control.Reach) {
	p.line("Key %s", p.style.Bold(p.key(r.Key)))
	if r.Verdict == who.No && len(r.Idle) == 0 {
		p.line("\nNo permission in this source depends on it.")
	}
	if len(r.Alone) > 0 {
		p.heading("Alone it can sign for:")
	}
	for _, power := range r.Alone {
		p.power(power, who.Manner(power.Way, p.dialect))
	}
	if len(r.WithOthers) > 0 {
		p.heading("With others it can sign for:")
	}
	for _, power := range r.WithOthers {
		p.power(power, "")
		p.way("      for example with ", power.Way, power.Permission.Level, false)
	}
	if len(r.Idle) > 0 {
		p.heading("It is listed under these, and never needed:")
		p.prose("  ", words.List(r.Idle))
	}
	if len(r.Takeovers) > 0 {
		p.heading("Its thief could take over:")
	} else if r.Verdict == who.Yes && r.Complete {
		p.line("\nWith this key alone, a thief could take over no account in this source.")
	}
	safeguards := control.Safeguards(p.src.World(), r)
	for _, t := range r.Takeovers {
		p.takeover(t)
		for _, remark := range safeguards[t.Permission] {
			p.prose("      ", remark)
		}
	}
	if !r.Complete || !r.WholeChain || len(r.Assumes) > 0 {
		p.line("")
	}
	if !r.WholeChain {
		p.note("Only the saved accounts were searched. Others on the chain may depend on this key.")
	}
	p.assumed(r.Assumes)
	if r.Stopped != "" {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("The key may do more: %s.", r.Stopped))
	}
	if len(r.LinksUnknown) > 0 {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("The key may do more: the source omits the links of %s, as older nodes do.", words.List(r.LinksUnknown)))
	}
	p.unknown(r.Unknown, "the key may do more")
}

func (p *Printer) power(power control.Power, manner string) {
	text := p.name(power.Permission) + manner
	if len(power.Links) > 0 {
		text += ", which may send " + targets(power.Links)
	}
	p.prose("  • ", text)
}

func (p *Printer) takeover(t control.Takeover) {
	text := p.name(t.Permission)
	switch permission := t.Permission.Permission; {
	case permission == antelope.Owner:
		text = p.name(t.Permission.Actor) + ", " + p.style.Bad("for good") + ", as its owner"
	case permission == antelope.Active && t.Final:
		text = p.name(t.Permission.Actor) + ", " + p.style.Bad("for good") + ", since nobody can sign for its owner"
	case permission == antelope.Active:
		text = p.name(t.Permission.Actor) + ", until its owner replaces active"
	}
	if manner := who.Manner(t.Way, p.dialect); manner != "" {
		text += " (" + strings.TrimSpace(manner) + ")"
	}
	p.line("  • %s", text)
	p.steps("      ", t.Steps, t.Shortened, "act as "+p.name(t.Permission))
	if t.Privileged {
		p.prose("      ", fmt.Sprintf("%s is privileged, so the thief can act as %s: %s.", t.Permission.Actor, p.style.Bad("every account"), t.PrivilegeBy))
	}
}
