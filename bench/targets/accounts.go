package main

import (
	"errors"
	"time"
)

// chain is a node with so many accounts, and what it has done.
type chain struct {
	*node
	accounts int
	rates    []float64
	slowest  time.Duration // of its starts, each after a crash
	peak     float64       // MiB
}

// accounts lets two chains take turns under load, so that both meet the same noise.
func (r *run) accounts() (err error) {
	few, many := &chain{accounts: size(r, 100_000, 250)}, &chain{accounts: size(r, 1_000_000, 2500)}
	for _, c := range []*chain{few, many} {
		if c.node, err = r.serveFresh(r.topi); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, c.discard()) }()
		if err := r.populate(c.node, c.accounts); err != nil {
			return err
		}
		if err := r.restart(c); err != nil {
			return err
		}
	}
	for range 5 {
		for _, c := range []*chain{many, few} {
			sent, err := r.send(c.node, traffic{work: "spread", accounts: c.accounts, count: size(r, 100_000, 100), duration: time.Minute})
			if err != nil {
				return err
			}
			c.rates = append(c.rates, sent.PerSecond)
		}
	}
	if err := errors.Join(r.restart(few), r.restart(many)); err != nil {
		return err
	}
	r.add("1,000,000 accounts, load", median(many.rates)/median(few.rates), "× the rate of 100,000", atLeast(0.75),
		"%.0f a second of %.0f, against %.0f of %.0f", median(many.rates), many.rates, median(few.rates), few.rates)
	r.add("1,000,000 accounts, start", many.slowest.Seconds(), "s after a crash", under(2), "%.2f s with 100,000", few.slowest.Seconds())
	r.add("1,000,000 accounts, memory", many.peak, "MiB resident at the peak", under(512), "%.0f MiB with 100,000", few.peak)
	return nil
}

// restart kills the chain's node and starts another.
func (r *run) restart(c *chain) error {
	peak, err := c.memory("VmHWM")
	if err != nil {
		return err
	}
	c.crash()
	next, err := r.serve(r.topi, c.dir)
	if err == nil {
		c.node, c.peak, c.slowest = next, max(c.peak, peak), max(c.slowest, next.startup)
	}
	return err
}
