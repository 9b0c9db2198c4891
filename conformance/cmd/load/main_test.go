package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/topitest"
)

// small is a load that ends at once.
func small(chain *topitest.Chain, work string) options {
	return options{url: chain.URL(), work: work, count: 20, connections: 3, accounts: accountsPerTransaction + 1, json: true}
}

func measure(t *testing.T, o options) (figures, error) {
	t.Helper()
	var out bytes.Buffer
	err := o.run(t.Context(), &out)
	if err != nil {
		return figures{}, err
	}
	var f figures
	err = json.Unmarshal(out.Bytes(), &f)
	return f, err
}

func TestEveryWorkIsExecuted(t *testing.T) {
	chain := topitest.New(t)
	for _, c := range []struct {
		work string
		want int
	}{{"single", 20}, {"multisig", 20}, {"transfer", 20}, {"distinct", 20}, {"populate", 2}, {"spread", 20}, {"spread", 20}} {
		f, err := measure(t, small(chain, c.work))
		if err != nil || f.Transactions != c.want {
			t.Errorf("%s: %+v, %v; want %d transactions", c.work, f, err, c.want)
		}
	}
}

func TestTimeAndRateBoundARun(t *testing.T) {
	o := small(topitest.New(t), "single")
	o.rate = 1
	o.duration = time.Second
	f, err := measure(t, o)
	if err != nil || f.Transactions != 1 {
		t.Errorf("got %+v, %v; want one transaction", f, err)
	}
}

func TestMistakesGiveNoFigures(t *testing.T) {
	chain := topitest.New(t)
	for complaint, spoil := range map[string]func(*options){
		"not executed: HTTP": func(o *options) { o.work = "spread" }, // before populate
		"-work is single,":   func(o *options) { o.work = "double" },
		"at least 1":         func(o *options) { o.count = 0 },
		"cannot be negative": func(o *options) { o.rate = -1 },
		"-url must be like":  func(o *options) { o.url = strings.TrimPrefix(o.url, "http://") },
	} {
		o := small(chain, "single")
		spoil(&o)
		f, err := measure(t, o)
		if err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %+v, %v; want %q", f, err, complaint)
		}
	}
}

func TestSummarize(t *testing.T) {
	var latencies []time.Duration
	for i := range time.Duration(200) {
		latencies = append(latencies, 199-i)
	}
	got := summarize(latencies, 4*time.Second)
	want := figures{Transactions: 200, Elapsed: 4 * time.Second, PerSecond: 50, P50: 100, P99: 198}
	if got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
