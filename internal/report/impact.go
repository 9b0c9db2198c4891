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
			if dependants++; dependants > mostDependants && !p.All {
				continue
			}
		}
		paragraph()
		p.change(c)
	}
	if dependants > mostDependants && !p.All {
		p.line("\n%s change too.", count(dependants-mostDependants, "more permission"))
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
	for _, a := range r.Lockouts {
		paragraph()
		if a.Kind == impact.Unreadable || a.Kind == impact.Unfinished {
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
		p.prose("", fmt.Sprintf("%s changes too, as it rests on %s", name, List(c.Through)))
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

// A factorLine is one factor of an authority, spelled.
type factorLine struct {
	text   string
	weight uint16
}

func (p *Printer) factorLines(a antelope.Authority) (lines []factorLine) {
	for _, k := range a.Keys {
		lines = append(lines, factorLine{"key " + p.key(k.Key), k.Weight})
	}
	for _, m := range a.Accounts {
		lines = append(lines, factorLine{m.Level.String(), m.Weight})
	}
	for _, w := range a.Waits {
		lines = append(lines, factorLine{"a wait of " + words.Seconds(w.Seconds), w.Weight})
	}
	return lines
}

// authorityDiff prints the threshold and the factors that differ. before is nil for a new permission.
func (p *Printer) authorityDiff(before *antelope.Authority, after antelope.Authority) {
	var old []factorLine
	switch {
	case before == nil:
		p.line("    threshold %d", after.Threshold)
	case before.Threshold != after.Threshold:
		p.line("  %s threshold %d → %d", p.style.Warn("~"), before.Threshold, after.Threshold)
	}
	if before != nil {
		old = p.factorLines(*before)
	}
	weights := func(lines []factorLine) map[string]uint16 {
		m := make(map[string]uint16, len(lines))
		for _, l := range lines {
			m[l.text] = l.weight
		}
		return m
	}
	now := p.factorLines(after)
	was, is := weights(old), weights(now)
	for _, l := range old {
		if _, kept := is[l.text]; !kept {
			p.line("  %s %s, weight %d", p.style.Bad("-"), l.text, l.weight)
		}
	}
	for _, l := range now {
		if weight, kept := was[l.text]; !kept {
			p.line("  %s %s, weight %d", p.style.Good("+"), l.text, l.weight)
		} else if weight != l.weight {
			p.line("  %s %s, weight %d → %d", p.style.Warn("~"), l.text, weight, l.weight)
		}
	}
}

func (p *Printer) linkChange(c impact.LinkChange) {
	action := p.style.Bold(target{Contract: c.Contract, Action: c.Action}.String())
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
			more := count(n, "other way")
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
