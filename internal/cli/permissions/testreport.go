package permissions

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func (run *testRun) print(w io.Writer) error {
	s := term.StyleFor(w)
	var caveats control.Caveats
	var p *report.Printer
	for _, file := range run.Files {
		p = report.New(w, file.source)
		fmt.Fprintln(w, s.Bold(term.Safe(file.Path)))
		for _, r := range file.Results {
			p.Test(file.Path, r)
		}
		if note := file.standInNote(); note != "" {
			fmt.Fprintln(w, s.Dim("  "+note))
		}
		for _, proof := range file.proofs() {
			p.Proof(file.Path, proof)
		}
		if file.Invariants != nil {
			report.MergeCaveats(&caveats, file.Invariants.Caveats)
		}
	}
	if run.sourceNote != "" {
		caveats.Trusts = append(caveats.Trusts, run.sourceNote)
	}
	if len(caveats.Trusts)+len(caveats.Assumes) > 0 {
		fmt.Fprintln(w)
	}
	p.Caveats(caveats)
	_, err := fmt.Fprintf(w, "\n%s\n", run.summary())
	return cmp.Or(p.Err(), err)
}

func (run *testRun) document() *annotate.Document {
	d := &annotate.Document{Verdict: run.summary()}
	var passed strings.Builder
	for _, file := range run.Files {
		report.AnnotateTests(d, file.given, file.Results)
		report.AnnotateProofs(d, file.source, file.given, file.Invariants)
		if note := file.standInNote(); note != "" {
			d.Notes = append(d.Notes, file.Path+": "+note)
		}
		file.listPassed(&passed)
	}
	if run.Passed > 0 {
		d.Sections = []annotate.Section{{Title: "What passed", Text: passed.String(), Folded: true}}
	}
	if run.sourceNote != "" {
		d.Notes = append(d.Notes, run.sourceNote)
	}
	return d
}

func (f testedFile) listPassed(w io.Writer) {
	list := func(line int, name string) { fmt.Fprintf(w, "%s:%d: %s\n", term.Safe(f.Path), line, term.Safe(name)) }
	for _, r := range f.Results {
		if r.Status == filetest.Passed {
			list(r.Line, r.Name)
		}
	}
	for _, proof := range f.proofs() {
		if proof.Status == control.Holds {
			list(proof.Line, proof.Name)
		}
	}
}

func (f testedFile) standInNote() string {
	if len(f.StandIns) == 0 || len(f.Results) == 0 {
		return ""
	}
	return "Not defined in the file, so taken to have keys of their own: " + words.List(f.StandIns) + ". --from reads the real ones."
}

func (run *testRun) summary() string {
	text := fmt.Sprintf("%d passed, %d failed", run.Passed, run.Failed)
	if run.Unknown > 0 {
		text += fmt.Sprintf(", %d unknown", run.Unknown)
	}
	return text
}
