package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// PlanDocument returns a file's plan for a pull request. Only its problems are
// errors, as only they stop it.
func PlanDocument(src *source.Source, file *permfile.File, r *plan.Plan) *annotate.Document {
	d := &annotate.Document{Verdict: planVerdict(r), Incomplete: plan.Undecided(r.Problems), Notes: slices.Clone(r.Notes)}
	d.Add(problemAnnotations(src, file, r, r.Problems)...)
	for _, a := range problemAnnotations(src, file, r, r.Allowed) {
		a.Severity, a.Title = annotate.Warning, a.Title+", allowed"
		d.Add(a)
	}
	section := func(s annotate.Section, print func(*Printer)) {
		if s.Text = captured(src, print); s.Text != "" {
			d.Sections = append(d.Sections, s)
		}
	}
	section(annotate.Section{Title: "Differences", Diff: true}, func(p *Printer) { p.unifiedDiff(r.Differences) })
	if r.Impact != nil {
		for _, w := range r.Impact.Warnings {
			d.Add(annotate.Annotation{
				Rule: string(w.Kind), Severity: annotate.Warning, Title: w.Permission.String(), Message: w.Message + " " + w.Remedy,
				File: file.Path, Line: file.Lines.Of(w.Permission.Level),
			})
		}
		for _, f := range Untold(r.Impact) {
			a := findingAnnotation(src, f)
			a.Severity, a.File, a.Line = max(a.Severity, annotate.Warning), file.Path, findingLine(file.Lines, f)
			d.Add(a)
		}
		section(annotate.Section{Title: "Who gains and who loses"}, func(p *Printer) { p.Impact(gainsAndLosses(*r.Impact)) })
	}
	if r.Invariants != nil {
		section(annotate.Section{Title: "Invariants", Folded: true}, func(p *Printer) {
			for _, proof := range r.Invariants.Results {
				p.Proof(file.Path, proof)
			}
		})
		d.Notes = slices.Concat(d.Notes, r.Invariants.Trusts, r.Invariants.Assumes)
	}
	section(annotate.Section{Title: "Transactions, and who signs them", Folded: true}, func(p *Printer) {
		for i, t := range r.Transactions {
			p.heading("Transaction %d of %d", i+1, len(r.Transactions))
			p.transaction(t)
		}
	})
	section(annotate.Section{Title: "RAM", Folded: len(plan.Short(r)) == 0}, func(p *Printer) {
		for _, need := range r.RAM {
			p.ramNeed(need)
		}
	})
	return d
}

// gainsAndLosses leaves out of an impact what the annotations and the differences show.
func gainsAndLosses(r impact.Report) *impact.Report {
	r.Lockouts, r.Warnings, r.Findings, r.Changes = nil, nil, nil, slices.Clone(r.Changes)
	for i := range r.Changes {
		r.Changes[i].After = nil
	}
	return &r
}

func planVerdict(r *plan.Plan) string {
	if len(r.Differences)+len(r.Problems)+len(r.Allowed) == 0 {
		return "no changes; " + Matching(r, "match")
	}
	counts := []string{words.Count(len(r.Problems), "problem"), words.Count(len(r.Differences), "difference")}
	if len(r.Problems) == 0 {
		counts[0] = "no problems"
	}
	if len(r.Allowed) > 0 {
		counts[0] += fmt.Sprintf(" apart from %s allowed", words.Number(len(r.Allowed)))
	}
	return strings.Join(counts, ", ")
}

func problemAnnotations(src *source.Source, file *permfile.File, r *plan.Plan, problems []plan.Problem) (all []annotate.Annotation) {
	broken := map[int][]control.Proof{} // by line, in the order of their problems
	if r.Invariants != nil {
		for _, proof := range r.Invariants.Results {
			if proof.Status == control.Broken {
				broken[proof.Line] = append(broken[proof.Line], proof)
			}
		}
	}
	for _, problem := range problems {
		a := annotate.Annotation{
			Rule: string(problem.Kind), Title: cmp.Or(problem.Account.String(), "the plan"), Message: problem.Message,
			File: file.Path, Line: problem.Line,
		}
		if plan.IsLockout(problem) {
			a.Title += " (" + string(problem.Allow.Kind) + ")"
		} else if !plan.IsObstacle(problem) { // those may start with a name
			a.Message = words.Capital(a.Message)
		}
		if proofs := broken[problem.Line]; problem.Kind == plan.BrokenInvariant && len(proofs) > 0 {
			a.Details = captured(src, func(p *Printer) { p.counterexample("", proofs[0]) })
			broken[problem.Line] = proofs[1:]
		}
		all = append(all, a)
	}
	return all
}

// unifiedDiff prints each difference and what it does to an authority, with the signs in the first column.
func (p *Printer) unifiedDiff(differences []analysis.Difference) {
	shift := func(indent string, print func(*Printer)) {
		for line := range strings.Lines(captured(p.src, print)) {
			line = strings.TrimPrefix(line, "  ")
			p.write(strings.Replace(line[:1], "~", "!", 1) + indent + line[1:])
		}
	}
	for _, d := range differences {
		shift("", func(p *Printer) { p.difference(d) })
		switch {
		case d.After == nil:
		case d.Before == nil:
			shift("    ", func(p *Printer) { p.authorityDiff(nil, d.After.Authority) })
		default:
			shift("    ", func(p *Printer) { p.authorityDiff(&d.Before.Authority, d.After.Authority) })
		}
	}
}
