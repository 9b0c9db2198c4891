package report

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/source"
)

// captured returns what print prints, with no colour.
func captured(src *source.Source, print func(*Printer)) string {
	var text strings.Builder
	print(New(&text, src))
	return text.String()
}

// AnnotateProofs adds each invariant of a file that is broken or unknown, or
// holds with a caution, and what they rest on. proofs may be nil.
func AnnotateProofs(d *annotate.Document, src *source.Source, file string, proofs *control.Proofs) {
	if proofs == nil {
		return
	}
	for _, proof := range proofs.Results {
		a := annotate.Annotation{
			Rule: "invariant-" + string(proof.Status), Title: proof.Name, Message: proof.Message, File: file, Line: proof.Line,
			Details: captured(src, func(p *Printer) { p.counterexample("", proof) }),
		}
		if proof.Status == control.Holds {
			a.Rule, a.Severity = "invariant-caution", annotate.Warning
		}
		if proof.Status != control.Holds || proof.Message != "" {
			d.Add(a)
		}
	}
	d.Incomplete = d.Incomplete || proofs.Any(control.Undecided)
	d.Notes = withNew(d.Notes, slices.Concat(proofs.Trusts, proofs.Assumes))
}

// MergeCaveats adds to all what it does not say yet.
func MergeCaveats(all *control.Caveats, more control.Caveats) {
	all.Trusts, all.Assumes = withNew(all.Trusts, more.Trusts), withNew(all.Assumes, more.Assumes)
}

func withNew(all, more []string) []string {
	for _, sentence := range more {
		if !slices.Contains(all, sentence) {
			all = append(all, sentence)
		}
	}
	return all
}
