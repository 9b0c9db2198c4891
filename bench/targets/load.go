package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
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

// load runs the reference data's load tool, each time against a fresh durable node.
func (r *run) load() error {
	tool := filepath.Join(r.scratch, "load")
	if _, err := r.output(filepath.Join(r.shared, "conformance"), "go", "build", "-o", tool, "./cmd/load"); err != nil {
		return err
	}
	for _, theirs := range nodeos {
		runs := size(r, 3, 1)
		rates, p99s, recoveries := make([]float64, runs), make([]time.Duration, runs), make([]time.Duration, runs)
		for i := range runs {
			var err error
			if recoveries[i], err = r.yardstick(); err != nil {
				return err
			}
			if rates[i], p99s[i], err = r.loadOnce(tool, theirs.work); err != nil {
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

func (r *run) loadOnce(tool, work string) (rate float64, p99 time.Duration, err error) {
	n, err := r.serveFresh()
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, n.discard()) }()
	out, err := r.output(r.scratch, tool, "-url", n.url, "-work", work, "-n", size(r, "20000", "200"), "-c", fmt.Sprint(connections))
	if err != nil {
		return 0, 0, err
	}
	var median, tail string
	if _, err := fmt.Sscanf(strings.ReplaceAll(out, ",", ""), work+": p50 %s p99 %s transactions/s %f", &median, &tail, &rate); err != nil {
		return 0, 0, fmt.Errorf("the load tool printed %q: %w", out, err)
	}
	p99, err = time.ParseDuration(tail)
	return rate, p99, err
}
