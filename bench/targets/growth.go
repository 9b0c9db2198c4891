package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
)

// A job is a command on a shape of one size, ready to be run any number of times.
type job struct {
	args   func() []string
	check  func(out []byte) error // refuses an answer that is wrong or not whole
	server *node                  // whose work counts too; nil for most
}

// A workload makes a job, with files whose names start with path.
type workload struct {
	name    string
	guarded bool
	prepare func(r *run, d *drawing, path string) (job, error)
}

var workloads = []workload{
	{"audit", false, auditJob},
	{"plan", false, planJob},
	{"guard", false, guardJob},
	{"tests", false, testsJob},
	{"needs-at-least", true, invariantJob("needs_at_least: 2")},
	{"survives-losing", true, invariantJob("survives_losing: 1")},
	{"only", true, invariantJob("only: [staff]")},
}

// growth measures what ten times the size costs, for each workload on each shape.
func (r *run) growth() (failures error) {
	idle, err := r.idleCost()
	if err != nil {
		return err
	}
	for _, w := range workloads {
		for _, s := range shapes {
			name := w.name + "/" + s.name
			if !r.cases.MatchString(name) || r.ctx.Err() != nil {
				continue
			}
			small, large, err := r.bothSizes(w, s)
			if err != nil {
				log.Printf("%s: %v", name, err)
				failures = errors.Join(failures, fmt.Errorf("%s: %w", name, err))
				continue
			}
			small, large = max(small-idle, time.Microsecond), large-idle
			log.Printf("%s: %v, then %v", name, small.Round(time.Millisecond), large.Round(time.Millisecond))
			r.add(name, large.Seconds()/small.Seconds(), "× the CPU time of a tenth", atMost(15),
				"%.0f ms for %d, against %.1f", large.Seconds()*1e3, r.largeSize(), small.Seconds()*1e3)
		}
	}
	return failures
}

func (r *run) largeSize() int { return size(r, r.shapeSize, 100) }

// idleCost is the CPU time of a command that does nothing. It is taken off both sides, lest it hide growth.
func (r *run) idleCost() (time.Duration, error) {
	times := make([]time.Duration, 11)
	for i := range times {
		c, err := r.command(r.topi, r.patience, io.Discard, "--version")
		if err != nil {
			return 0, err
		}
		times[i] = c.cpu
	}
	return median(times), nil
}

// bothSizes returns the median CPU time of each size. They take turns, so that both meet the same noise.
func (r *run) bothSizes(w workload, s shape) (small, large time.Duration, err error) {
	sizes := [2]int{r.largeSize() / 10, r.largeSize()}
	var jobs [2]job
	for i, n := range sizes {
		path := filepath.Join(r.generated(), fmt.Sprintf("%s-%s-%d", w.name, s.name, n))
		if jobs[i], err = w.prepare(r, s.drawn(n, w.guarded), path); err != nil {
			return 0, 0, err
		}
		if server := jobs[i].server; server != nil {
			defer server.crash()
		}
	}
	var times [2][]time.Duration
	for range size(r, 3, 1) {
		for _, i := range []int{0, 0, 1, 0} {
			cpu, err := r.timeJob(jobs[i])
			if err != nil {
				return 0, 0, fmt.Errorf("at size %d: %w", sizes[i], err)
			}
			times[i] = append(times[i], cpu)
		}
	}
	return median(times[0]), median(times[1]), nil
}

// generated is the folder for generated files.
func (r *run) generated() string {
	if r.keep != "" {
		return r.keep
	}
	return r.scratch
}

func (r *run) timeJob(j job) (time.Duration, error) {
	var out bytes.Buffer
	args, before := j.args(), j.server.cpu()
	c, err := r.command(r.topi, r.patience, &out, args...)
	served := j.server.cpu() - before
	if err == nil {
		err = j.check(out.Bytes())
	}
	if err != nil {
		return 0, fmt.Errorf("topi %s: %w", strings.Join(args, " "), err)
	}
	return c.cpu + served, nil
}

func always(args ...string) func() []string { return func() []string { return args } }

func save(path, text string) error { return os.WriteFile(path, []byte(text), 0o600) }

func auditJob(_ *run, d *drawing, path string) (job, error) {
	path += ".yaml"
	check := func(out []byte) error {
		var r struct {
			Accounts int
			Complete bool
		}
		if err := json.Unmarshal(out, &r); err != nil || r.Complete && r.Accounts == d.count {
			return err
		}
		return fmt.Errorf("of %d accounts it reports %+v", d.count, r)
	}
	return job{args: always("audit", "--from", path, "--json", "--fail-on", "never"), check: check}, save(path, d.file(spareKey(0)))
}

// planJob replaces hot's key, in a file that describes every account.
func planJob(_ *run, d *drawing, path string) (job, error) {
	type change struct{ Permission string }
	check := func(out []byte) error {
		var p struct {
			Transactions, Problems []json.RawMessage
			Impact                 struct {
				Changes  []change
				Lockouts []json.RawMessage
			}
		}
		if err := json.Unmarshal(out, &p); err != nil {
			return err
		}
		if len(p.Transactions) != 1 || len(p.Problems)+len(p.Impact.Lockouts) > 0 {
			return fmt.Errorf("it has %d transactions, the problems %s and the lock-outs %s", len(p.Transactions), p.Problems, p.Impact.Lockouts)
		}
		if far := d.ends[len(d.ends)-1].level; far.Actor != d.edited.Actor && !slices.Contains(p.Impact.Changes, change{far.String()}) {
			return fmt.Errorf("its %d changes do not reach %s", len(p.Impact.Changes), far)
		}
		return nil
	}
	old, next := path+"-old.yaml", path+"-new.yaml"
	return job{args: always("plan", next, "--from", old, "--json"), check: check},
		errors.Join(save(old, d.file(spareKey(0))), save(next, d.file(spareKey(1))))
}

// guardJob replaces hot's key on a server, each time with another. The guard
// lets nothing through that it could not judge to the end.
func guardJob(r *run, d *drawing, path string) (job, error) {
	path += ".yaml"
	if err := save(path, d.file(spareKey(0))); err != nil {
		return job{}, err
	}
	server, err := r.serve(r.topi, "", "--impersonate", "--load", path)
	if err != nil {
		return job{}, err
	}
	var edits int
	args := func() []string {
		edits++
		return []string{"set", "account", "permission", d.edited.Actor.String(), d.edited.Permission.String(), spareKey(edits).String(), "--skip-sign", "-u", server.URL()}
	}
	check := func([]byte) error {
		a, err := server.Account(r.ctx, d.edited.Actor)
		if err == nil && !a.Authz().Permission(d.edited.Permission).Authority.Equal(antelope.KeyAuthority(spareKey(edits))) {
			return errors.New("the edit was not made")
		}
		return err
	}
	return job{args, check, server}, nil
}

func testsJob(_ *run, d *drawing, path string) (job, error) {
	var text strings.Builder
	text.WriteString("tests:\n")
	for _, end := range d.ends {
		fmt.Fprintf(&text, "  - {as: %s, approved: [%s], expect: authorized}\n", end.level, end.approved)
		fmt.Fprintf(&text, "  - {as: %s, signed: [cold-1], expect: refused}\n", end.level)
	}
	return verdictsJob(d, path, text.String(), "passed", 2*len(d.ends))
}

// invariantJob makes a claim of each far end. The claim holds, so that no early counterexample ends the search.
func invariantJob(claim string) func(*run, *drawing, string) (job, error) {
	return func(_ *run, d *drawing, path string) (job, error) {
		var text strings.Builder
		if strings.Contains(claim, "staff") { // who have two of every three keys
			text.WriteString("people:\n  staff:\n")
			for _, holder := range d.holders {
				fmt.Fprintf(&text, "    - %[1]s-1\n    - %[1]s-2\n", holder)
			}
		}
		text.WriteString("invariants:\n")
		for _, end := range d.ends {
			fmt.Fprintf(&text, "  - {of: %s, %s}\n", end.level, claim)
		}
		return verdictsJob(d, path, text.String(), "holds", len(d.ends))
	}
}

// verdictsJob tests the drawing with more text, and wants so many verdicts of one status.
func verdictsJob(d *drawing, path, more, status string, want int) (job, error) {
	path += ".yaml"
	check := func(out []byte) error {
		if got := bytes.Count(out, fmt.Appendf(nil, `"status": %q`, status)); got != want {
			return fmt.Errorf("%d verdicts say %q, and %d should", got, status, want)
		}
		return nil
	}
	return job{args: always("test", path, "--json"), check: check}, save(path, d.file(spareKey(0))+more)
}
