package report

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/term"
)

// belowMark indents what is said under the name of a test or an invariant.
const belowMark = "        "

// Test prints the result of one of a file's tests, and explains it unless it passed.
func (p *Printer) Test(file string, r filetest.Result) {
	if r.Status == filetest.Passed {
		p.line("  %s    %s", p.style.Good("ok"), term.Safe(r.Name))
		if r.Caution != "" {
			p.line("%s%s", belowMark, p.style.Warn(r.Caution))
		}
		for _, assumption := range r.Check.Assumes {
			p.line("%s%s %s", belowMark, p.style.Warn("Assumed:"), term.Safe(assumption))
		}
		return
	}
	mark := p.style.Bad("FAIL")
	if r.Status == filetest.Unknown {
		mark = p.style.Warn("????")
	}
	p.line("  %s  %s", mark, term.Safe(r.Name))
	p.line("%s%s:%d: expected %s, but:", belowMark, term.Safe(file), r.Line, r.Expect)
	for line := range strings.Lines(Check(r.Check, p.style)) {
		p.line("%s", strings.TrimRight(belowMark+line, " \n"))
	}
	p.line("")
}

// AnnotateTests adds each test of a file that did not pass, or passed with a caution.
func AnnotateTests(d *annotate.Document, file string, results []filetest.Result) {
	for _, r := range results {
		a := annotate.Annotation{Title: r.Name, File: file, Line: r.Line}
		if r.Status != filetest.Passed {
			a.Rule, a.Message, a.Details = "test-"+string(r.Status), fmt.Sprintf("Expected %s, but:", r.Expect), Check(r.Check, term.Style{})
			d.Add(a)
			d.Incomplete = d.Incomplete || r.Status == filetest.Unknown
			continue
		}
		if r.Caution != "" {
			a.Rule, a.Severity, a.Message = "test-caution", annotate.Warning, r.Caution
			d.Add(a)
		}
		d.Notes = withNew(d.Notes, r.Check.Assumes)
	}
}
