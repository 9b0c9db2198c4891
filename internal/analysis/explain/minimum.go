package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

func describeMinimums(f *facts) {
	var assumed []antelope.Name
	for _, d := range f.trace.Declarations[:min(len(f.trace.Declarations), limits.ExplainNodes)] {
		m := describeMinimum(f, d)
		if m.Verdict == Authorized && m.Basis == ByUnknown && d.Level.Permission != antelope.Owner && !slices.Contains(assumed, d.Level.Actor) {
			assumed = append(assumed, d.Level.Actor)
			f.report.assume("%s has no link that raises the minimum above %s. Its reply comes from an older node, which does not report links.",
				d.Level.Actor, d.Level.Permission)
		}
		f.report.Minimums = append(f.report.Minimums, m)
	}
}

func describeMinimum(f *facts, d authz.Declaration) Minimum {
	action := f.asked.actions[d.Action]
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
	case f.restsOnUnknownLinks(d) && (refusal == nil || refusal.Reason == authz.BelowMinimum || refusal.Reason == authz.MissingLink):
		m.Basis, m.Text = ByUnknown, fmt.Sprintf("the links of %s are not known; with none, the minimum is %[1]s@active", d.Level.Actor)
		if refusal != nil {
			m.Verdict = Unknown
		}
	case link != nil && link.Permission == f.eval.Dialect.Any():
		m.Basis, m.Text = ByAnyLink, fmt.Sprintf("there is no minimum, because %s is linked to %s", link.Target(), link.Permission)
	case m.Minimum.Permission == 0 && refusal != nil:
		m.Basis, m.Minimum, m.Text = ByNativeRule, antelope.Level{}, refusal.Message
	default:
		var why string
		m.Basis, why = basis(f, d)
		m.Text = fmt.Sprintf("the minimum is %s, %s", m.Minimum, why)
	}
	return m
}

func basis(f *facts, d authz.Declaration) (Basis, string) {
	action := f.asked.actions[d.Action]
	if link := d.Minimum.Link; link != nil {
		basis := ByLink
		if link.Action == 0 {
			basis = ByContractLink
		}
		return basis, fmt.Sprintf("because %s is linked to it", link.Target())
	}
	if link, ok := f.eval.linkFor(action); ok {
		return ByDefault, fmt.Sprintf("because nothing links %s", link.Target())
	}
	native, _ := f.eval.Dialect.Native(action)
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

// belowMinimum explains a declared permission that is too low, and offers a link or a higher one.
func (d *diagnosis) belowMinimum() {
	link, raise := d.unchanged(), d.unchanged()
	linkable := true
	for _, decl := range d.trace.Declarations {
		if r := refusalOf(decl.Err); r == nil || r.Reason != authz.BelowMinimum {
			continue
		}
		action := d.asked.actions[decl.Action]
		if len(raise.clauses) == 0 {
			d.because("%s may not be declared for %s: %s.", decl.Level, action, describeMinimum(d.facts, decl).Text)
		}
		if !d.eval.meter.spend(len(d.asked.actions)) {
			return
		}
		raise.declare(decl.Action, Replacement{decl.Level, decl.Minimum.Level})
		linkable = linkable && d.eval.Linkable(action.Account, action.Name) && link.link(decl.Level, action)
	}
	if linkable {
		link.remedy.Caution = strings.TrimSpace("Whoever can satisfy that permission can then send the action with any arguments. " + link.remedy.Caution)
		d.remedies.offer(link)
	}
	d.remedies.offer(raise)
}
