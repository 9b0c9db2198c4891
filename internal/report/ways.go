package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

// mostWays is the longest list that says more than the formula does.
const mostWays = 20

// Ways prints who can sign.
func (p *Printer) Ways(r *who.Report) {
	var home antelope.Level
	if len(r.Formulas) == 1 {
		home = r.Formulas[0].Level
	}
	if r.Action != nil {
		p.actionRule(r.Action)
	} else if len(r.Formulas) > 1 {
		p.line("The transaction needs each of %d permissions.\n", len(r.Formulas))
	}
	for _, f := range r.Formulas {
		p.formula(f, r.Have)
	}
	enough := len(r.Sets) > 0 && len(r.Sets[0].Have) > 0 && r.Sets[0].Signers() == 0 && r.Sets[0].DelaySec == 0
	switch {
	case enough:
		p.enough(r, home)
	case r.Refusal != "":
		p.line("")
		p.prose("", p.style.Bad("No signatures can authorize it:")+" "+r.Refusal)
	case r.Verdict == who.No:
		p.line("\n%s, directly or through %s.", p.style.Bad("Nobody can sign"), p.dialect.Msig())
	case r.Verdict == who.Unknown && len(r.Formulas) > 0:
		p.line("\n%s", p.style.Warn("Who can sign is unknown."))
	default:
		p.direct(r, home)
		p.proposals(r, home)
	}
	p.caveats(r)
}

func (p *Printer) actionRule(a *who.ActionRule) {
	action := p.style.Bold(words.Target(a.Contract, a.Action))
	minimum := antelope.Level{Actor: a.Account, Permission: a.Minimum}
	switch a.Minimum {
	case p.dialect.Any():
		p.line("%s is linked to %s, so any permission of %s will do.\n", action, a.Minimum, p.name(a.Account))
	case antelope.Owner:
		p.line("%s needs %s.\n", action, p.name(minimum))
	default:
		p.line("%s needs %s or a permission above it.\n", action, p.name(minimum))
	}
}

func (p *Printer) enough(r *who.Report, home antelope.Level) {
	w := r.Sets[0]
	p.line("\n%s", p.style.Good("Nobody else needs to sign."))
	if len(w.Have) < len(r.Have) {
		p.line("A node refuses surplus signatures, so use just:")
	} else if w.Declare != (antelope.Level{}) {
		p.line("Sign with:")
	} else {
		return
	}
	w.Keys, w.Have = w.Have, nil
	p.declared(w, home, len(w.Keys) == 1)
}

// declared prints a way, with the permission to declare if there is a choice.
func (p *Printer) declared(w who.Way, home antelope.Level, fullKeys bool) {
	lead := "  • "
	if w.Declare != (antelope.Level{}) {
		lead += "as " + p.name(w.Declare) + ": "
	}
	p.flow(lead, p.signers(w, home, fullKeys))
}

func howMany(n int, more bool) string {
	if more {
		return "More than " + words.Count(n, "way")
	}
	return words.Count(n, "way")
}

func (p *Printer) direct(r *who.Report, home antelope.Level) {
	if len(r.Sets)+len(r.Fewest) == 0 {
		if r.Complete {
			p.line("\n%s", p.style.Warn("No signatures satisfy it directly."))
		}
		return
	}
	purpose := "to sign"
	if len(r.Have) > 0 {
		purpose = "to complete it"
	}
	cut := r.Stopped == who.AtLimit && len(r.Sets) >= len(r.Msig)
	listed := r.Sets
	if !p.All && len(listed) > mostWays {
		p.heading("%s %s.", howMany(len(r.Sets), cut), purpose)
		listed = slices.DeleteFunc(slices.Clone(listed), func(w who.Way) bool { return len(w.Contracts) == 0 })
		listed = listed[:min(len(listed), mostWays)]
		if len(listed) > 0 {
			p.line("Without any key:")
		}
	} else if len(listed) > 0 {
		p.heading("%s %s:", howMany(len(r.Sets), cut), purpose)
	}
	full := singles(listed)
	for _, w := range listed {
		p.declared(w, home, full)
	}
	if len(listed) == len(r.Sets) && r.Stopped == "" {
		return
	}
	for _, w := range r.Fewest {
		p.fewest(w, r)
		p.declared(w, home, len(w.Keys) == 1)
	}
}

func (p *Printer) fewest(w who.Way, r *who.Report) {
	text, noun := "The fewest signers needed", "key"
	if !r.FewestProven {
		text = "The fewest signers found"
	}
	if w.DelaySec > 0 {
		text += " after " + words.Seconds(w.DelaySec)
	}
	if len(r.Have) > 0 {
		noun = "more key"
	}
	p.line("%s: %s, such as", text, p.style.Bold(words.Count(len(w.Keys), noun)))
}

func (p *Printer) proposals(r *who.Report, home antelope.Level) {
	if len(r.Msig) == 0 {
		return
	}
	p.heading("%s to sign only by a proposal, since %s checks each approval on its own:", howMany(len(r.Msig), r.Stopped == who.AtLimit && len(r.Msig) > len(r.Sets)), p.dialect.Msig())
	listed := r.Msig
	if !p.All && len(listed) > mostWays {
		listed = listed[:1]
	}
	for _, w := range listed {
		p.declared(w, home, len(w.Keys) == 1)
		p.approvals("      ", w.Approvals)
	}
	if n := len(r.Msig) - len(listed); n > 0 {
		p.line("  and %s more", words.Number(n))
	}
}

func (p *Printer) approvals(indent string, approvals []who.Approval) {
	for _, a := range approvals {
		if len(a.Approvals) > 0 && len(indent) > width/4 {
			p.line("%s%s approves by further proposals, which --json lists", indent, p.name(a.Level))
		} else if len(a.Approvals) > 0 {
			p.line("%s%s approves by a proposal of its own:", indent, p.name(a.Level))
			p.approvals(indent+"  ", a.Approvals)
		} else {
			p.flow(indent+p.name(a.Level)+" approves with ", p.signers(a.Way, a.Level, false))
		}
	}
}

func (p *Printer) caveats(r *who.Report) {
	var notes []string
	hidden := !p.All && max(len(r.Sets), len(r.Msig)) > mostWays
	switch {
	case r.Stopped == who.AtLimit:
		notes = append(notes, fmt.Sprintf("The list stopped at the limit of %s. --limit N lists up to N.", words.Count(max(len(r.Sets), len(r.Msig)), "way")))
	case r.Stopped == who.OutOfWork:
		notes = append(notes, "The search stopped at its limit of work, so there may be other ways.")
	case hidden:
		notes = append(notes, fmt.Sprintf("--limit %d or --json lists them all.", max(len(r.Sets), len(r.Msig))))
	}
	if slices.ContainsFunc(r.Sets, func(w who.Way) bool { return w.DelaySec > 0 && len(w.Contracts) == 0 }) {
		notes = append(notes, fmt.Sprintf("Leap 5 and later refuse delayed transactions. On those nodes %s.", analysis.WaitsByProposal(p.dialect)))
	}
	if r.NoDelays && slices.ContainsFunc(r.Formulas, waits) {
		notes = append(notes, fmt.Sprintf("This chain refuses delayed transactions, so %s.", analysis.WaitsByProposal(p.dialect)))
	}
	if slices.ContainsFunc(r.Sets, func(w who.Way) bool { return len(w.Keys) > 0 && len(w.Have) < len(r.Have) }) {
		notes = append(notes, "A node refuses surplus signatures, so leave out those at hand that the chosen way does not use.")
	}
	if len(r.Strangers) > 0 && len(r.Formulas) > 0 {
		notes = append(notes, "None of these authorities lists "+strings.Join(words.Each(r.Strangers, p.key), " or ")+".")
	}
	if len(notes)+len(r.Assumes)+len(r.Unknown)+len(r.LinksUnknown) > 0 && len(r.Formulas) > 0 {
		p.line("")
	}
	for _, n := range notes {
		p.note("%s", n)
	}
	p.assumed(r.Assumes)
	if len(r.LinksUnknown) > 0 {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("The source omits the links of %s, so another permission may be the minimum.", words.List(r.LinksUnknown)))
	}
	if r.Verdict == who.Yes {
		p.unknown(r.Unknown, "there may be other ways")
	} else {
		p.unknown(r.Unknown, "there is no answer")
	}
}
