package main

import (
	"errors"
	"time"
)

// scale is what a chain of some size did.
type scale struct {
	rate    float64
	startup time.Duration // the longest, each after a crash
	peak    float64       // MiB
	disk    float64       // MiB
}

func (r *run) accounts() error {
	few, err := r.scaleOf(size(r, 100_000, 250))
	if err != nil {
		return err
	}
	many, err := r.scaleOf(size(r, 1_000_000, 2500))
	if err != nil {
		return err
	}
	r.add("1,000,000 accounts, load", many.rate/few.rate, "× the rate of 100,000", atLeast(0.75), "%.0f a second, against %.0f", many.rate, few.rate)
	r.add("1,000,000 accounts, start", many.startup.Seconds(), "s after a crash", under(2), "%.2f s with 100,000; %.0f MiB on disk", few.startup.Seconds(), many.disk)
	r.add("1,000,000 accounts, memory", many.peak, "MiB resident at the peak", under(512), "%.0f MiB with 100,000", few.peak)
	return nil
}

// scaleOf creates the accounts, kills and restarts the node, spreads three
// loads over them, and kills and restarts it again.
func (r *run) scaleOf(accounts int) (s scale, err error) {
	n, err := r.serveFresh()
	if err != nil {
		return s, err
	}
	defer func() { err = errors.Join(err, n.discard()) }()
	restart := func() error {
		peak, err := n.memory("VmHWM")
		if err != nil {
			return err
		}
		n.crash()
		next, err := r.serve(n.dir)
		if err == nil {
			n, s.peak, s.startup = next, max(s.peak, peak), max(s.startup, next.startup)
		}
		return err
	}
	if err := populate(r.ctx, n, accounts); err != nil {
		return s, err
	}
	if err := restart(); err != nil {
		return s, err
	}
	var rates []float64
	for range 3 {
		sent, took, err := spread(accounts, size(r, 200_000, 200), time.Minute).send(r.ctx, n)
		if err != nil {
			return s, err
		}
		rates = append(rates, float64(sent)/took.Seconds())
	}
	s.rate = median(rates)
	if s.disk, err = n.disk(); err != nil {
		return s, err
	}
	err = restart()
	return s, err
}
