package report

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/words"
)

// Audit prints the findings and a summary.
func (p *Printer) Audit(r *audit.Report) {
	p.findings(r.Findings)
	p.audited(r, r.Count)
}

func (p *Printer) findings(findings []audit.Finding) {
	for _, f := range findings {
		p.finding("", f)
		p.line("")
	}
}

// audited ends an audit, whose findings need not be in its report.
func (p *Printer) audited(r *audit.Report, count func(audit.Severity) int) {
	var counts []string
	for _, s := range []audit.Severity{audit.Error, audit.Warning} {
		if n := count(s); n > 0 {
			counts = append(counts, words.Count(n, string(s)))
		} else {
			counts = append(counts, "no "+string(s)+"s")
		}
	}
	if n := count(audit.Info); n > 0 {
		counts = append(counts, words.Number(n)+" for information")
	}
	summary := strings.Join(counts, ", ")
	audited := words.Count(r.Accounts, "account")
	switch {
	case !r.Complete:
		audited += p.style.Warn(" in part")
	case count(audit.Error)+count(audit.Warning)+count(audit.Info) == 0:
		summary = p.style.Good("nothing to report")
	}
	if r.Accounts == 0 && !r.Complete {
		p.line("Nothing could be audited.")
	} else {
		p.line("Audited %s: %s.", audited, summary)
	}
	if len(r.LinksUnknown) > 0 {
		p.note("The source omits the links of %s, as older nodes do, so what they allow was not examined.", words.List(r.LinksUnknown))
	}
	if len(r.Sampled) > 0 {
		p.note("There are too many ways to sign for %s to try each.", words.List(r.Sampled))
	}
	if len(r.Unfinished) > 0 {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("The search stopped at its limit of work on %s.", words.List(r.Unfinished)))
	}
	if r.Stopped != "" && len(r.Unfinished) == 0 {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("There may be more to find: %s.", r.Stopped))
	}
	p.Caveats(control.Caveats{Trusts: r.Trusts, Assumes: r.Assumes})
	p.unknown(r.Unknown, "there may be more to find")
}

func (p *Printer) finding(indent string, f audit.Finding) {
	paint := p.style.Dim
	switch f.Severity {
	case audit.Error:
		paint = p.style.Bad
	case audit.Warning:
		paint = p.style.Warn
	}
	p.line("%s%s %s %s", indent, paint(string(f.Severity)+":"), p.name(f.Permission), p.style.Dim("["+string(f.Rule)+"]"))
	indent += "  "
	p.prose(indent, f.Message)
	p.witnessAndRemedy(indent, f)
}

func (p *Printer) witnessAndRemedy(indent string, f audit.Finding) {
	label := func(word string) string { return indent + p.style.Dim(fmt.Sprintf("%-9s", word)) }
	if w := f.Witness.Way; w != nil && w.Signers() > 0 && f.Rule != audit.ContractControl {
		p.way(label("witness"), *w, f.Permission.Level, len(w.Keys) == 1)
	}
	if steps := f.Witness.Steps; len(steps) > 0 {
		p.line("%ssteps", indent)
		p.steps(indent+"  ", steps, f.Witness.Shortened, "")
	}
	if path := f.Witness.Path; len(path) > 0 && f.Rule != audit.Dangling {
		steps := []string{p.name(path[0])}
		for _, level := range path[1:] {
			steps = append(steps, "→ "+p.name(level))
		}
		p.flow(label("path"), steps)
	}
	switch audit.KindOfRemedy(f) {
	case audit.Advice:
		p.prose(label("remedy"), f.Remedy)
	case audit.Command: // on one line, so that it can be copied
		p.line("%s%s", label("remedy"), p.style.Name(f.Remedy))
	}
}
