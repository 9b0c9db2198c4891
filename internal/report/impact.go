package report

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// The most that is listed unless All is set.
const (
	mostGains      = 6
	mostDependants = 20
)

// Impact prints what an edit would do. Lock-outs come last, next to whatever
// the command says or asks then.
func (p *Printer) Impact(r *impact.Report) {
	if r.Empty() {
		p.line("No permission or link changes.")
		return
	}
	first := true
	paragraph := func() {
		if !first {
			p.line("")
		}
		first = false
	}
	dependants := 0
	for _, c := range r.Changes {
		if c.Effect == impact.Indirect {
			dependants++
			if dependants > mostDependants && !p.All {
				continue
			}
		}
		paragraph()
		p.change(c)
	}
	if dependants > mostDependants && !p.All {
		p.line("\n%s change too.", words.Count(dependants-mostDependants, "more permission"))
	}
	for _, c := range r.Links {
		paragraph()
		p.linkChange(c)
	}
	for _, f := range r.Findings {
		if !toldByAlert(r, f) {
			paragraph()
			p.finding("", f)
		}
	}
	for _, a := range r.Warnings {
		paragraph()
		p.alert(p.style.Warn("warning: "), a)
	}
	if r.Unseen != "" {
		paragraph()
		p.note("Other accounts may depend on these: %s.", term.Safe(r.Unseen))
	}
	if len(r.Assumes) > 0 {
		paragraph()
		p.assumed(r.Assumes)
	}
	for _, a := range r.Lockouts {
		paragraph()
		if a.Unsure() {
			p.alert(p.style.Bad("unknown: "), a)
		} else {
			p.alert(p.style.Bad("lock-out: "), a)
		}
	}
}

func toldByAlert(r *impact.Report, f audit.Finding) bool {
	return slices.ContainsFunc(r.Lockouts, func(a impact.Alert) bool {
		return a.Permission == f.Permission &&
			(a.Kind == impact.OwnerLocked && (f.Rule == audit.Locked || f.Rule == audit.Cycle) ||
				a.Kind == impact.NoSignature && f.Rule == audit.NoSignature)
	})
}

func (p *Printer) alert(lead string, a impact.Alert) {
	p.prose(lead, term.Safe(a.Message))
	if a.Remedy != "" {
		p.prose(fmt.Sprintf("%*s", visible(lead), ""), a.Remedy)
	}
}

func (p *Printer) change(c impact.Change) {
	name := p.name(c.Permission)
	switch {
	case c.Effect == impact.Indirect:
		p.prose("", fmt.Sprintf("%s changes too, as it rests on %s", name, words.List(c.Through)))
	case c.Effect == impact.Deleted:
		p.line("%s is deleted", name)
	case c.Effect == impact.Created && c.Parent != 0:
		p.line("%s is created under %s", name, c.Parent)
	case c.Effect == impact.Created:
		p.line("%s is created", name)
	case c.OldParent != 0:
		p.line("%s moves from under %s to under %s", name, c.OldParent, c.Parent)
	default:
		p.line("%s changes", name)
	}
	if c.After != nil {
		p.authorityDiff(c.Before, *c.After)
	}
	if len(c.Governs) > 0 {
		p.prose("  "+p.style.Dim("sends  "), targets(c.Governs))
	}
	p.control(c.Control, c.Permission.Level)
}

func (p *Printer) authorityDiff(before *antelope.Authority, after antelope.Authority) {
	signs := map[Edit]string{Added: p.style.Good("+"), Removed: p.style.Bad("-"), Changed: p.style.Warn("~")}
	for _, l := range AuthorityDiff(before, after) {
		switch {
		case l.Member == nil && l.Edit == Added:
			p.line("    threshold %s", l.Text)
		case l.Member == nil:
			p.line("  %s threshold %s", signs[l.Edit], l.Text)
		case l.Member.WaitSec > 0:
			p.line("  %s a wait of %s, %s", signs[l.Edit], words.Seconds(l.Member.WaitSec), l.Text)
		default:
			p.line("  %s %s, %s", signs[l.Edit], l.Member.Text(func(k antelope.PublicKey) string { return "key " + p.key(k) }), l.Text)
		}
	}
}

func (p *Printer) linkChange(c impact.LinkChange) {
	action := p.style.Bold(words.Target(c.Contract, c.Action))
	minimum := func(n antelope.Name) string {
		if n == p.dialect.Any() {
			return "any permission of " + p.name(c.Account)
		}
		return p.name(antelope.Level{Actor: c.Account, Permission: n})
	}
	if c.Before == c.After {
		p.prose("", fmt.Sprintf("The link for %s changes, and it still needs %s", action, minimum(c.After)))
		return
	}
	p.prose("", fmt.Sprintf("%s will need %s instead of %s", action, minimum(c.After), minimum(c.Before)))
	p.control(c.Control, antelope.Level{})
}

func (p *Printer) control(c impact.Control, home antelope.Level) {
	for _, side := range []struct {
		label string
		ways  []who.Way
	}{{p.style.Good("gains  "), c.Gained}, {p.style.Bad("loses  "), c.Lost}} {
		listed := side.ways
		if !p.All && len(listed) > mostGains {
			listed = listed[:1]
		}
		for _, w := range listed {
			p.way("  "+side.label, w, home, singles(listed))
		}
		if n := len(side.ways) - len(listed); n > 0 {
			more := words.Count(n, "other way")
			if c.Partial {
				more = "at least " + more
			}
			p.line("  %s%s", side.label, more)
		}
	}
	if c.Partial {
		p.line("  %s", p.style.Dim("Not every way to sign could be compared."))
	} else if len(c.Gained)+len(c.Lost) == 0 {
		p.line("  %s", p.style.Dim("Nobody gains or loses control."))
	}
}
