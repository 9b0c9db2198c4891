package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"text/tabwriter"
)

// row is one line of the table. Its target judges value.
type row struct {
	measure, figures string
	value            float64
	unit             string
	target           target
}

// target is a bound on a value. The zero target only reports it.
type target struct {
	relation string
	bound    float64
}

func atLeast(bound float64) target { return target{"≥", bound} }
func atMost(bound float64) target  { return target{"≤", bound} }
func under(bound float64) target   { return target{"<", bound} }

func (t target) met(value float64) bool {
	return t.relation == "≥" && value >= t.bound || t.relation == "≤" && value <= t.bound || t.relation == "<" && value < t.bound
}

func (r *run) add(measure string, value float64, unit string, t target, format string, figures ...any) {
	r.rows = append(r.rows, row{measure, fmt.Sprintf(format, figures...), value, unit, t})
}

func (r *run) print(out io.Writer, machine string) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\n%s\n\nMeasure\tResult\tTarget\t\tFigures\n", machine)
	for _, row := range r.rows {
		var goal, verdict string
		if t := row.target; t.relation != "" && !r.quick {
			goal, verdict = fmt.Sprint(t.relation, " ", t.bound), "MISSED"
			if t.met(row.value) {
				verdict = "met"
			}
		}
		fmt.Fprintf(w, "%s\t%.3g %s\t%s\t%s\t%s\n", row.measure, row.value, row.unit, goal, verdict, row.figures)
	}
	for _, reason := range r.omitted {
		fmt.Fprintf(w, "\nLeft out %s.", reason)
	}
	fmt.Fprintln(w)
	return w.Flush()
}

func describeMachine() string {
	load, _ := os.ReadFile("/proc/loadavg") // only a label
	minute, _, _ := strings.Cut(string(load), " ")
	return fmt.Sprintf("%s, %d cores, %s %s/%s, load average %s at the start",
		procField("/proc/cpuinfo", "model name"), runtime.NumCPU(), runtime.Version(), runtime.GOOS, runtime.GOARCH, minute)
}

// procField returns the value of a "name: value" line, or "" if there is none.
func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
