package report

import (
	"strings"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/source"
)

var severities = map[audit.Severity]annotate.Severity{audit.Error: annotate.Error, audit.Warning: annotate.Warning, audit.Info: annotate.Note}

// AnnotateFindings adds findings, each at its place in the file that its account came from.
func AnnotateFindings(d *annotate.Document, src *source.Source, findings []audit.Finding) {
	for _, f := range findings {
		if d.Omits(severities[f.Severity]) {
			continue
		}
		a := findingAnnotation(src, f)
		path, lines := src.Origin(f.Permission.Actor)
		a.File, a.Line = path, findingLine(lines, f)
		d.Add(a)
	}
}

// ConcludeAudit gives a document the verdict and the notes that end the text of an audit.
func ConcludeAudit(d *annotate.Document, src *source.Source, o *audit.Overview) {
	d.Failed, d.Incomplete = o.Summary.Reaches(audit.Error), !o.Complete
	verdict, notes, _ := strings.Cut(captured(src, func(p *Printer) { p.audited(o.Report, o.Summary.Count) }), "\n")
	d.Verdict = verdict
	for note := range strings.Lines(strings.ReplaceAll(notes, "\n ", " ")) {
		d.Notes = append(d.Notes, strings.Join(strings.Fields(strings.TrimPrefix(note, "note: ")), " "))
	}
	tables := captured(src, func(p *Printer) {
		p.tallies(o.Summary)
		p.topKeys(o.TopKeys)
	})
	if tables != "" {
		d.Sections = append(d.Sections, annotate.Section{Title: "Summary", Text: tables, Folded: true})
	}
}

// findingAnnotation returns a finding with no place.
func findingAnnotation(src *source.Source, f audit.Finding) annotate.Annotation {
	a := annotate.Annotation{Rule: string(f.Rule), Severity: severities[f.Severity], Title: f.Permission.String(), Message: f.Message}
	a.Details = captured(src, func(p *Printer) { p.witnessAndRemedy("  ", f) })
	return a
}

// findingLine returns the line of the link that a finding is about, or else that of its permission.
func findingLine(lines permfile.Lines, f audit.Finding) int {
	if link := f.Witness.Link; link != nil && f.Rule == audit.AnyLink {
		return lines.OfLink(f.Permission.Actor, link.Contract, link.Action)
	}
	return lines.Of(f.Permission.Level)
}
