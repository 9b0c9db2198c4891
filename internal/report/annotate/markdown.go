package annotate

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/topi-auth/topi/internal/term"
)

// Markdown writes a pull request's comment or a job's summary.
func Markdown(w io.Writer, d *Document) error {
	var blocks []string
	add := func(format string, args ...any) { blocks = append(blocks, fmt.Sprintf(format, args...)) }

	add("## %s %s: %s", d.sign(), d.Command, prose(d.Verdict))
	for a := range d.gravestFirst {
		add("**%s** (%s%s): %s  \n↳ %s", a.Severity, code(a.Rule), a.place(), prose(a.Title), prose(a.Message))
		if a.Details != "" {
			add("%s", fenced("text", a.Details))
		}
	}
	for _, s := range d.Sections {
		language := "text"
		if s.Diff {
			language = "diff"
		}
		if s.Folded {
			add("<details><summary>%s</summary>\n\n%s\n\n</details>", s.Title, fenced(language, s.Text))
		} else {
			add("### %s\n\n%s", s.Title, fenced(language, s.Text))
		}
	}
	for _, note := range d.notes() {
		add("> Note: %s", prose(note))
	}
	// The empty line keeps it apart from whatever is appended to the same summary.
	_, err := io.WriteString(w, strings.Join(blocks, "\n\n")+"\n\n")
	return err
}

func (d *Document) sign() string {
	switch {
	case d.Failed:
		return "❌"
	case d.Incomplete:
		return "❓"
	case len(d.annotations[Warning]) > 0:
		return "⚠️"
	}
	return "✅"
}

func (a Annotation) place() string {
	switch {
	case a.File == "":
		return ""
	case a.Line == 0:
		return " in " + code(a.path())
	}
	return " at " + code(fmt.Sprintf("%s:%d", a.path(), a.Line))
}

// prose returns text for the middle of a line. Each word that is more than letters
// and digits becomes code, since backslashes do not stop GitHub's mentions and links.
func prose(text string) string {
	all := strings.Fields(text)
	for i, word := range all {
		rest := strings.TrimLeft(word, `("'`)
		core := strings.TrimRight(rest, `)"'.,;:?`)
		if strings.ContainsFunc(core, special) {
			all[i] = word[:len(word)-len(rest)] + code(core) + rest[len(core):]
		}
	}
	return strings.Join(all, " ")
}

func special(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`-+',→…`, r)
}

func code(text string) string {
	text = term.Safe(text)
	if strings.Contains(text, "`") {
		text = " " + text + " "
	}
	ticks := longerThanAnyIn(text, "`")
	return ticks + text + ticks
}

func fenced(language, text string) string {
	text = term.SafeLines(strings.Trim(text, "\n"))
	fence := longerThanAnyIn(text, "```")
	return fence + language + "\n" + text + "\n" + fence
}

// longerThanAnyIn lengthens a run of backticks until text does not hold it.
func longerThanAnyIn(text, ticks string) string {
	for strings.Contains(text, ticks) {
		ticks += ticks
	}
	return ticks
}
