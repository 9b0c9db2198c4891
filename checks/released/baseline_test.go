package released

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var renew = flag.Bool("renew", false, "rewrite each baseline in which nothing is broken")

// A surface is what topi shows of itself, by subject: a command, a route or a file.
type surface map[string]parts

// parts are a subject's flags or fields, by name.
type parts map[string]part

type part struct {
	kind     string // such as "switch" for a flag, or "null|string" for a field
	optional bool
}

const optionalMark = "optional"

// breaches lists the ways in which now falls short of s.
func (s surface) breaches(now surface) []string {
	var found []string
	for subject, released := range s {
		current, ok := now[subject]
		if !ok {
			found = append(found, subject+" has gone")
			continue
		}
		for name, was := range released {
			is, ok := current[name]
			switch {
			case !ok:
				found = append(found, fmt.Sprintf("%s: %s has gone", subject, name))
			case is.kind != was.kind:
				found = append(found, fmt.Sprintf("%s: %s was %s, and is %s", subject, name, was.kind, is.kind))
			case is.optional && !was.optional:
				found = append(found, fmt.Sprintf("%s: %s was always there, and is now left out at times", subject, name))
			}
		}
	}
	slices.Sort(found)
	return found
}

func (s surface) format() []byte {
	var text bytes.Buffer
	for _, subject := range slices.Sorted(maps.Keys(s)) {
		fmt.Fprintf(&text, "-- %s --\n", subject)
		for _, name := range slices.Sorted(maps.Keys(s[subject])) {
			p := s[subject][name]
			line := name + "\t" + p.kind
			if p.optional {
				line += " " + optionalMark
			}
			fmt.Fprintln(&text, line)
		}
	}
	return text.Bytes()
}

func parseSurface(text []byte) surface {
	s := surface{}
	for _, section := range txtar.Parse(text).Files {
		s[section.Name] = parts{}
		for line := range strings.Lines(string(section.Data)) {
			name, rest, _ := strings.Cut(strings.TrimSpace(line), "\t")
			kind, optional := strings.CutSuffix(rest, " "+optionalMark)
			s[section.Name][name] = part{kind, optional}
		}
	}
	return s
}

func baselinePath(name string) string { return filepath.Join("testdata", "baseline", name+".txt") }

// hold fails the test for each way in which now falls short of the named baseline.
func hold(t *testing.T, name string, now surface) {
	t.Helper()
	text, err := os.ReadFile(baselinePath(name))
	if !*renew || !errors.Is(err, fs.ErrNotExist) {
		check(t, err)
	}
	for _, breach := range parseSurface(text).breaches(now) {
		t.Error(breach)
	}
	if *renew && !t.Failed() {
		check(t, os.WriteFile(baselinePath(name), now.format(), 0o644))
	}
}

func TestBreaches(t *testing.T) {
	shapeOf := func(documents string) surface {
		seen := record{}
		check(t, seen.of("x").addJSON(documents))
		return parseSurface(seen.surface().format())
	}
	released := shapeOf(`{"a":[{"b":1,"c":""},{"b":2}]}`)
	for documents, want := range map[string]string{
		`{"a":[{"b":1,"c":""},{"b":2}]}`:    "",
		`{"a":[{"b":1,"c":"","new":{}}]}`:   "",
		`{"a":[{"b":1}]}`:                   "x: .a[].c has gone",
		`{"a":[{"b":"1","c":""}]}`:          "x: .a[].b was number, and is string",
		`{"a":[{"b":1,"c":""}]} {"a":null}`: "x: .a was array, and is array|null",
		`{"a":[{"b":1,"c":""}]} {}`:         "x: .a was always there, and is now left out at times",
	} {
		got := strings.Join(released.breaches(shapeOf(documents)), "\n")
		if got != want {
			t.Errorf("%s: got %q, want %q", documents, got, want)
		}
	}
	got := released.breaches(surface{})
	if !slices.Equal(got, []string{"x has gone"}) {
		t.Errorf("with nothing left, got %q", got)
	}
}
