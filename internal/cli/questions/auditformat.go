package questions

import (
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/report/annotate"
)

// annotate writes an audit for a pull request.
func (f *auditFlags) annotate(a auditRun) (*audit.Overview, error) {
	var d annotate.Document
	r, err := a.into(func(found []audit.Finding) error {
		report.AnnotateFindings(&d, a.src, found)
		return nil
	})
	if err != nil {
		return nil, err
	}
	report.ConcludeAudit(&d, a.src, r)
	return r, f.format.Write(a.cmd, &d)
}
