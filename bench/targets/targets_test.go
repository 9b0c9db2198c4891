package main

import (
	"slices"
	"strings"
	"testing"
)

func TestFiguresAreReadByUnit(t *testing.T) {
	const out = "BenchmarkTransfer-2 \t 40\t 9100 builtin-ns/transfer\t 21500.5 wasm-ns/transfer\t 2.363 wasm/builtin\nPASS\n"
	if got, err := figuresIn(out, "wasm/builtin", "wasm-ns/transfer"); err != nil || !slices.Equal(got, []float64{2.363, 21500.5}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := figuresIn(out, "ns/transfer"); err == nil {
		t.Error("a unit that is not there was found")
	}
}

func TestTableJudgesEachRow(t *testing.T) {
	for _, c := range []struct {
		value  float64
		target target
		want   string
	}{
		{4, atLeast(4), "met"}, {3.99, atLeast(4), "MISSED"},
		{12, atMost(12), "met"}, {12.01, atMost(12), "MISSED"},
		{99, under(100), "met"}, {100, under(100), "MISSED"},
		{1, target{}, "units"},
	} {
		var r run
		var out strings.Builder
		r.add("measure", c.value, "units", c.target, "")
		if err := r.print(&out, ""); err != nil || !strings.HasSuffix(strings.TrimSpace(out.String()), c.want) {
			t.Errorf("%v against %v: %v\n%s", c.value, c.target, err, &out)
		}
	}
}

func TestSoakIsOptIn(t *testing.T) {
	for _, c := range []struct {
		only string
		soak bool
		want int
	}{{"", false, len(parts) - 1}, {"", true, len(parts)}, {"soak", false, 1}, {"load, start", true, 3}} {
		if chosen, err := choose(c.only, c.soak); err != nil || len(chosen) != c.want {
			t.Errorf("-only %q -soak=%v chose %d parts, %v; want %d", c.only, c.soak, len(chosen), err, c.want)
		}
	}
	if _, err := choose("laod", false); err == nil {
		t.Error("an unknown part was taken")
	}
}
