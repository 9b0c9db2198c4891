package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"
)

// nodeos holds what Leap 4.0.6 did under the same load tool on two cores,
// measured separately on a machine where libsecp256k1 took nodeosYardstick.
var nodeos = []struct {
	work string
	rate float64
	p99  time.Duration
}{
	{"single", 4450, 27 * time.Millisecond},
	{"multisig", 3820, 30 * time.Millisecond},
	{"transfer", 2570, 44 * time.Millisecond},
}

const nodeosYardstick = 38600 * time.Nanosecond

// load runs each work against a fresh durable node.
func (r *run) load() error {
	for _, theirs := range nodeos {
		runs := size(r, 3, 1)
		rates, p99s, recoveries := make([]float64, runs), make([]time.Duration, runs), make([]time.Duration, runs)
		for i := range runs {
			var err error
			if recoveries[i], err = r.yardstick(); err != nil {
				return err
			}
			if rates[i], p99s[i], err = r.loadOnce(theirs.work); err != nil {
				return err
			}
		}
		recovery := median(recoveries)
		slower := float64(recovery) / float64(nodeosYardstick)
		rate, theirRate := median(rates), theirs.rate/slower
		p99, theirP99 := median(p99s).Seconds()*1e3, theirs.p99.Seconds()*1e3*slower
		r.add("load, "+theirs.work, rate/theirRate, "× nodeos's rate", atLeast(4),
			"%.0f a second of %.0f, against %.0f (measured separately; scaled by libsecp256k1's %v)", rate, rates, theirRate, recovery)
		r.add("load, "+theirs.work+", p99", p99/theirP99, "× nodeos's", atMost(1), "%.1f ms, against %.1f", p99, theirP99)
	}
	return nil
}

func (r *run) loadOnce(work string) (rate float64, p99 time.Duration, err error) {
	n, err := r.serveFresh()
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, n.discard()) }()
	sent, err := r.send(n, traffic{work: work, count: size(r, 20_000, 200)})
	return sent.PerSecond, sent.P99, err
}

// traffic is one run of the conformance load tool. A zero leaves the tool's default.
type traffic struct {
	work        string
	count       int
	accounts    int
	connections int
	rate        int // a second
	duration    time.Duration
}

// figures is what the tool measured.
type figures struct {
	Transactions int
	PerSecond    float64 `json:"per_second"`
	Elapsed, P99 time.Duration
}

func (r *run) send(n *node, t traffic) (sent figures, err error) {
	args := []string{"-json", "-url", n.URL(), "-work", t.work, "-for", t.duration.String()}
	for name, value := range map[string]int{"n": t.count, "accounts": t.accounts, "c": t.connections, "rate": t.rate} {
		if value != 0 {
			args = append(args, fmt.Sprintf("-%s=%d", name, value))
		}
	}
	out, err := r.output(r.scratch, r.loader, args...)
	if err != nil {
		return figures{}, err
	}
	err = json.Unmarshal([]byte(out), &sent)
	return sent, err
}

// populate creates the accounts that the work "spread" uses.
func (r *run) populate(n *node, accounts int) error {
	_, err := r.send(n, traffic{work: "populate", accounts: accounts, connections: 4})
	return err
}
