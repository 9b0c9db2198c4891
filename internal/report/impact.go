package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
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
	mostAlerts     = 20 // of one kind of alert or finding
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
	shown, more := firstOfEach(Untold(r), p.All, func(f audit.Finding) string { return string(f.Rule) })
	for _, f := range shown {
		paragraph()
		p.finding("", f)
	}
	p.more(more, "finding")
	alerts := func(list []impact.Alert, noun string, lead func(impact.Alert) string) {
		shown, more := firstOfEach(list, p.All, func(a impact.Alert) string { return string(a.Kind) })
		for _, a := range shown {
			paragraph()
			p.alert(lead(a), a)
		}
		p.more(more, noun)
	}
	alerts(r.Warnings, "warning", func(impact.Alert) string { return p.style.Warn("warning: ") })
	if r.Unseen != "" {
		paragraph()
		p.note("Other accounts may depend on these: %s.", term.Safe(r.Unseen))
	}
	if len(r.Assumes) > 0 {
		paragraph()
		p.assumed(r.Assumes)
	}
	alerts(r.Lockouts, "lock-out", func(a impact.Alert) string {
		if a.Unsure() {
			return p.style.Bad("unknown: ")
		}
		return p.style.Bad("lock-out: ")
	})
}

// firstOfEach keeps the first few of each kind, so that a flood of one kind hides no other, and counts the rest.
func firstOfEach[T any](list []T, all bool, kind func(T) string) (first []T, more map[string]int) {
	seen, more := map[string]int{}, map[string]int{}
	for _, item := range list {
		k := kind(item)
		seen[k]++
		if all || seen[k] <= mostAlerts {
			first = append(first, item)
		} else {
			more[k]++
		}
	}
	return first, more
}

func (p *Printer) more(byKind map[string]int, noun string) {
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		p.line("\n… and %s of the kind %s. JSON output has them all.", words.Count(byKind[kind], "more "+noun), kind)
	}
}

// Untold returns the findings that no lock-out repeats.
func Untold(r *impact.Report) []audit.Finding {
	type alert struct {
		kind       impact.Kind
		permission analysis.Ref
	}
	told := map[alert]bool{}
	for _, a := range r.Lockouts {
		told[alert{a.Kind, a.Permission}] = true
	}
	repeats := map[audit.Rule]impact.Kind{audit.Locked: impact.OwnerLocked, audit.Cycle: impact.OwnerLocked, audit.NoSignature: impact.NoSignature}
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f audit.Finding) bool { return told[alert{repeats[f.Rule], f.Permission}] })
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
			p.line("  %s %s, %s", signs[l.Edit], l.Member.Text(func(k antelope.PublicKey) string { return "key " + KeyInFull(p.src, k) }), l.Text)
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
