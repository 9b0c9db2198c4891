package report

import (
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/source"
)

var severities = map[audit.Severity]annotate.Severity{audit.Error: annotate.Error, audit.Warning: annotate.Warning, audit.Info: annotate.Note}

// findingAnnotation returns a finding with no place.
func findingAnnotation(src *source.Source, f audit.Finding) annotate.Annotation {
	return annotate.Annotation{Rule: string(f.Rule), Severity: severities[f.Severity], Title: f.Permission.String(), Message: f.Message}
}

// findingLine returns the line of the link that a finding is about, or else that of its permission.
func findingLine(lines permfile.Lines, f audit.Finding) int {
	if link := f.Witness.Link; link != nil && f.Rule == audit.AnyLink {
		return lines.OfLink(f.Permission.Actor, link.Contract, link.Action)
	}
	return lines.Of(f.Permission.Level)
}
