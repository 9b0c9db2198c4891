package web

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/limits"
)

type audited struct {
	Report   *audit.Report
	Failure  error
	Findings []finding
	More     int // kinds of finding that are not shown
}

func (v *visit) audit(accounts ...antelope.Name) (a audited) {
	if a.Report, a.Failure = audit.Run(v.Source.World(), audit.Options{Accounts: accounts}); a.Report != nil {
		a.Findings = v.findings(a.Report.Findings)
	}
	return a
}

// summary keeps the first finding of each kind, so that a flood of one hides no other.
func (a audited) summary() *audited {
	var kinds []finding
	for _, f := range a.Findings {
		if i := slices.IndexFunc(kinds, func(k finding) bool { return k.Rule == f.Rule && k.Severity == f.Severity }); i >= 0 {
			kinds[i].Alike++
		} else {
			kinds = append(kinds, f)
		}
	}
	a.Findings, a.More = firstOf(kinds, limits.PageSummary)
	return &a
}

type finding struct {
	audit.Finding
	Way     *way
	Command bool // the remedy is one
	Alike   int  // in a summary, the other findings of its rule and severity
}

func (v *visit) findings(all []audit.Finding) (out []finding) {
	for _, f := range all {
		shown := finding{Finding: f}
		if w := f.Witness.Way; w != nil && w.Signers() > 0 {
			shown.Way = new(v.way(*w, f.Permission.Level))
		}
		switch audit.KindOfRemedy(f) {
		case audit.NothingToDo:
			shown.Remedy = ""
		case audit.Command:
			shown.Command = true
		}
		out = append(out, shown)
	}
	return out
}
