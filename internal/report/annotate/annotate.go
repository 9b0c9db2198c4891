// Package annotate writes what a command found for a pull request: as Markdown,
// as GitHub's workflow commands, or as SARIF. Any text that it is given may be a
// user's or a chain's, and each writer keeps it from being read as anything but text.
package annotate

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A Severity says how much an annotation matters.
type Severity int

// The severities, gravest first.
const (
	Error Severity = iota
	Warning
	Note
)

// String gives SARIF's word for it.
func (s Severity) String() string { return [...]string{"error", "warning", "note"}[s] }

// An Annotation is one finding.
type Annotation struct {
	Rule     string // names its kind, as in "invariant-broken"
	Severity Severity
	Title    string // what it is about
	Message  string // in sentences
	Details  string // in lines that are already laid out; may be empty
	// File is a path as the user gave it. Either may be zero if it is not known.
	File string
	Line int
}

func (a Annotation) path() string { return filepath.ToSlash(a.File) }

// text is all that the annotation says.
func (a Annotation) text() string {
	return strings.TrimRight(term.Safe(a.Title)+"\n"+term.SafeLines(a.Message+"\n"+a.Details), "\n")
}

// A Section is a part of a report that is already laid out. Only Markdown shows it.
type Section struct {
	Title, Text string
	Diff        bool // its lines start with a sign or a space, and are coloured by it
	Folded      bool
}

// A Document is all that one run of a command has to say.
type Document struct {
	Command string // as in "topi test"
	Verdict string // one sentence
	// Failed is set if there is an error, even one that is not among the annotations.
	Failed bool
	// Incomplete is set if something could not be read or decided.
	Incomplete bool
	Sections   []Section
	// Notes say what the verdict rests on.
	Notes []string

	annotations [Note + 1][]Annotation
	omitted     int
}

// Add adds annotations. Those past the limit for their severity are only counted.
func (d *Document) Add(annotations ...Annotation) {
	for _, a := range annotations {
		d.Failed = d.Failed || a.Severity == Error
		if !d.Omits(a.Severity) {
			d.annotations[a.Severity] = append(d.annotations[a.Severity], a)
		}
	}
}

// Omits reports whether one more annotation would be past the limit, and if so counts it.
func (d *Document) Omits(s Severity) bool {
	full := len(d.annotations[s]) == limits.Annotations
	if full {
		d.omitted++
	}
	return full
}

// gravestFirst yields the annotations.
func (d *Document) gravestFirst(yield func(Annotation) bool) {
	for _, list := range d.annotations {
		for _, a := range list {
			if !yield(a) {
				return
			}
		}
	}
}

func (d *Document) notes() []string {
	if d.omitted == 0 {
		return d.Notes
	}
	return append([]string{fmt.Sprintf("This leaves out %s, which the text and the JSON have.", words.Count(d.omitted, "finding"))}, d.Notes...)
}
