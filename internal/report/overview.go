package report

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/s2"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/spool"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Overview prints an audit whose report may have only some of its findings, gravest first.
// With tables it also prints the summary and the keys, as it always does for a large audit.
func (p *Printer) Overview(o *audit.Overview, tables bool) {
	p.findings(o.Findings)
	if tables || o.Accounts > limits.AuditText || o.Summary.Total() > limits.AuditText {
		p.tallies(o.Summary)
		p.topKeys(o.TopKeys)
	}
	p.audited(o.Report, o.Summary.Count)
}

// LeftOut says how many findings the overview's report lacks, if it lacks any.
func (p *Printer) LeftOut(o *audit.Overview) {
	if shown, total := len(o.Findings), o.Summary.Total(); shown < total {
		p.note("Only the %d gravest of the %s findings are shown. To see more, give --all, --rule RULE or --json.", shown, words.Number(total))
	}
}

func (p *Printer) tallies(summary audit.Summary) {
	if len(summary) == 0 {
		return
	}
	p.line("%s", p.style.Bold("Findings by rule"))
	digits := len(words.Number(summary.Total()))
	for _, t := range summary {
		p.line("  %*s  %-7s  %s", digits, words.Number(t.Findings), t.Severity, t.Rule)
	}
	p.line("")
}

func (p *Printer) topKeys(keys []audit.KeyReach) {
	if len(keys) == 0 {
		return
	}
	p.line("%s", p.style.Bold("Keys that alone could come to control the most accounts"))
	digits := len(words.Number(keys[0].Accounts))
	for _, k := range keys {
		p.line("  %*s  %s", digits, words.Number(k.Accounts), p.key(k.Key))
	}
	p.line("")
}

// Gravest keeps enough of an audit's findings to print as text. Its zero value is ready.
type Gravest struct {
	kept []audit.Finding
	seen audit.Summary
}

// Add takes findings in the order of their accounts.
func (g *Gravest) Add(findings []audit.Finding) error {
	for _, f := range findings {
		if g.seen.Count(f.Severity) < limits.AuditText {
			g.kept = append(g.kept, f)
		}
		g.seen.Add(f)
	}
	return nil
}

// Findings returns all if they are few, and otherwise the gravest.
func (g *Gravest) Findings() []audit.Finding {
	audit.Sort(g.kept)
	if g.seen.Total() > limits.AuditText {
		return g.kept[:limits.AuditGravest]
	}
	return g.kept
}

// A Listing holds any number of findings as they will be printed, in a spool for
// each severity. It must be closed.
type Listing struct {
	printer *Printer
	asJSON  bool
	piles   map[audit.Severity]*pile
}

// A pile is compressed, since findings repeat most of their words.
type pile struct {
	spool  spool.Spool
	packer *s2.Writer
}

// NewListing returns an empty listing, for text or for JSON.
func (p *Printer) NewListing(asJSON bool) *Listing {
	return &Listing{p, asJSON, map[audit.Severity]*pile{}}
}

// findingsAtOnce bounds the text that is in memory.
const findingsAtOnce = 200

// Add takes findings in the order of their accounts, and reorders the slice.
func (l *Listing) Add(findings []audit.Finding) error {
	audit.Sort(findings)
	for len(findings) > 0 {
		severity, some := findings[0].Severity, findings[:min(len(findings), findingsAtOnce)]
		if i := slices.IndexFunc(some, func(f audit.Finding) bool { return f.Severity != severity }); i >= 0 {
			some = some[:i]
		}
		if err := l.render(l.pile(severity).packer, some); err != nil {
			return err
		}
		findings = findings[len(some):]
	}
	return nil
}

func (l *Listing) pile(severity audit.Severity) *pile {
	if l.piles[severity] == nil {
		p := &pile{}
		p.packer = s2.NewWriter(&p.spool, s2.WriterConcurrency(1), s2.WriterBlockSize(limits.SpoolBytes))
		l.piles[severity] = p
	}
	return l.piles[severity]
}

// How a report's list of findings starts and ends in JSON.
const listStart, listEnd = "\n  \"findings\": [", "\n  ]"

// render writes findings as text, or as elements of that list, each after a comma.
func (l *Listing) render(w io.Writer, findings []audit.Finding) error {
	if !l.asJSON {
		elsewhere := *l.printer
		elsewhere.out = w
		elsewhere.findings(findings)
		return elsewhere.err
	}
	var text bytes.Buffer
	if err := term.JSON(&text, map[string][]audit.Finding{"findings": findings}); err != nil {
		return err
	}
	elements := bytes.TrimSuffix(bytes.TrimPrefix(text.Bytes(), []byte("{"+listStart)), []byte(listEnd+"\n}\n"))
	_, err := fmt.Fprintf(w, ",%s", elements)
	return err
}

// Print prints the findings within an overview that has none. See [Printer.Overview] for tables.
func (l *Listing) Print(o *audit.Overview, tables bool) error {
	findings, err := l.reader()
	if err != nil {
		return err
	}
	if l.asJSON {
		return l.printJSON(o, findings)
	}
	if _, err := io.Copy(l.printer.out, findings); err != nil {
		return err
	}
	l.printer.Overview(o, tables)
	return l.printer.err
}

func (l *Listing) printJSON(o *audit.Overview, findings io.Reader) error {
	if len(l.piles) == 0 {
		return term.JSON(l.printer.out, o)
	}
	var text bytes.Buffer
	if err := term.JSON(&text, o); err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, findings, 1); err != nil { // the first comma
		return err
	}
	before, after, _ := bytes.Cut(text.Bytes(), []byte(listStart+"]"))
	head, tail := slices.Concat(before, []byte(listStart)), slices.Concat([]byte(listEnd), after)
	_, err := io.Copy(l.printer.out, io.MultiReader(bytes.NewReader(head), findings, bytes.NewReader(tail)))
	return err
}

// reader ends the piles, and reads them gravest first.
func (l *Listing) reader() (io.Reader, error) {
	var readers []io.Reader
	for _, severity := range audit.GravestFirst() {
		p := l.piles[severity]
		if p == nil {
			continue
		}
		if err := p.packer.Close(); err != nil {
			return nil, err
		}
		packed, err := p.spool.Reader()
		if err != nil {
			return nil, err
		}
		readers = append(readers, s2.NewReader(packed))
	}
	return io.MultiReader(readers...), nil
}

// Close frees the spools.
func (l *Listing) Close() {
	for _, p := range l.piles {
		p.spool.Close()
	}
}
