package explain

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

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

// missingGrant explains an inline action that the contract's code may not send, and offers the grants that would let it.
func (d *diagnosis) missingGrant() {
	d.report.Reason = MissingGrant
	code, failing := d.codeLevel(), d.failing()
	levels := words.And(words.Each(failing, func(s *authz.Step) string { return s.Level.String() }))
	if slices.Contains(d.surveyed().code, code) {
		d.because("Signatures do not reach inline actions: only %s counts, and with it %s.", code, d.shortfall())
	} else {
		d.because("Signatures do not reach inline actions: only %s counts, and it is missing from %s.", code, levels)
	}

	if len(failing) == 1 {
		d.remedies.offerOtherPermissions(failing[0].Level)
	}
	if len(d.report.Remedies) > 0 {
		return // a grant exists already
	}
	// A contract that acts as itself is no wider a risk with the plain grant.
	grants := []func(*change, antelope.Level) bool{(*change).narrowGrant, (*change).wideGrant}
	if failing[0].Level.Actor == code.Actor {
		slices.Reverse(grants)
	}
	for _, grant := range grants {
		c := d.unchanged()
		if !slices.ContainsFunc(failing, func(s *authz.Step) bool { return !grant(&c, s.Level) }) {
			d.remedies.offerAsIs(c)
		}
	}
}
