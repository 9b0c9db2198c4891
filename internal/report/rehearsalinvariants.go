package report

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/words"
)

// invariantVerdicts has one for each invariant that does not hold after subject.
func invariantVerdicts(subject string, r *rehearsal.Result) (all []Verdict) {
	proved := rehearsal.InvariantsOf(r)
	if proved == nil {
		return nil
	}
	undecided := 0
	for _, i := range proved.Results {
		v := Verdict{Tone: Bad, Gist: words.Sentence(i.Name)}
		switch {
		case i.Status == control.Holds:
			continue
		case i.Status == control.Undecided:
			undecided++
			continue
		case i.Before == control.Holds:
			v.Outcome = words.Capital(subject) + " breaks an invariant:"
		case i.Before == control.Broken:
			v.Outcome = "An invariant was broken before " + subject + ", and still is:"
		default:
			v.Outcome = words.Capital(subject) + " leaves an invariant broken:"
		}
		all = append(all, v)
	}
	if undecided > 0 {
		all = append(all, Verdict{Tone: Unsure, Outcome: fmt.Sprintf("Whether %s %s after %s is unknown.",
			words.Count(undecided, "invariant"), words.Plural(undecided, "holds", "hold"), subject)})
	}
	return all
}

// invariants prints the verdicts after each part, and then what they rest on.
func (p *Printer) invariants(parts []Part) {
	var caveats control.Caveats
	for _, part := range parts {
		proved := rehearsal.InvariantsOf(part.Result)
		if proved == nil {
			continue
		}
		p.heading("Invariants%s", part.Condition)
		for _, i := range proved.Results {
			if i.Before == control.Broken {
				i.Message = strings.TrimSpace(i.Message + " It was broken before.")
			}
			p.Proof("", i.Proof)
		}
		MergeCaveats(&caveats, proved.Caveats)
	}
	p.Caveats(caveats)
}
