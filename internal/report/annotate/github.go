package annotate

import (
	"fmt"
	"io"
	"strings"

	"github.com/topi-auth/topi/internal/term"
)

// GitHub writes a workflow command for each annotation, and the rest as lines for the log.
func GitHub(w io.Writer, d *Document) error {
	data := strings.NewReplacer("%", "%25", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	var out strings.Builder
	for a := range d.gravestFirst {
		out.WriteString([...]string{Error: "::error ", Warning: "::warning ", Note: "::notice "}[a.Severity])
		if a.File != "" {
			fmt.Fprintf(&out, "file=%s,", property.Replace(term.Safe(a.path())))
		}
		if a.File != "" && a.Line > 0 {
			fmt.Fprintf(&out, "line=%d,", a.Line)
		}
		// The log shows only the message, so that has the annotation's own title.
		fmt.Fprintf(&out, "title=%s::%s\n", property.Replace(term.Safe(d.ruleTitle(a.Rule))), data.Replace(a.text()))
	}
	for _, line := range append([]string{d.Verdict}, d.notes()...) {
		// A runner takes "::" for a command at the start of a line, and "##[" anywhere in it.
		fmt.Fprintf(&out, "%s: %s\n", d.Command, strings.ReplaceAll(term.Safe(line), "##[", "## ["))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (d *Document) ruleTitle(rule string) string { return d.Command + ": " + rule }
