package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
)

// loads are those that the nodes take turns at.
var loads = []traffic{
	{work: "single", count: 20_000},
	{work: "multisig", count: 20_000},
	{work: "transfer", count: 20_000},
	{work: "distinct", count: 100_000},
}

// A contender is a program that takes its turn at a load, each time on a fresh chain.
type contender struct {
	name  string
	start func() (*node, error)
	// Bounds on topi's rate and p99, as multiples of this one's.
	rateTarget, p99Target target

	rates, p99s []float64 // of each turn, a second and in milliseconds
}

// contenders are the topi under test, and those of -nodeos and -earlier.
func (r *run) contenders() []*contender {
	all := []*contender{{name: "topi", start: func() (*node, error) { return r.serveFresh(r.topi) }}}
	if r.nodeos != "" {
		all = append(all, &contender{name: "nodeos", start: r.startNodeos, rateTarget: atLeast(4), p99Target: atMost(1)})
	}
	if r.earlier != "" {
		all = append(all, &contender{name: "the earlier topi", start: func() (*node, error) { return r.serveFresh(r.earlier) }})
	}
	return all
}

// load lets the contenders alternate, so that all meet the same machine.
func (r *run) load() error {
	if r.nodeos == "" {
		r.omitted = append(r.omitted, "the ratios to nodeos: they need -nodeos and -token")
	}
	for _, t := range loads {
		if !r.cases.MatchString(t.work) {
			continue
		}
		t.count = size(r, t.count, 200)
		all := r.contenders()
		for range size(r, r.turns, 1) {
			for _, c := range all {
				if err := r.takeTurn(c, t); err != nil {
					return fmt.Errorf("%s, on %s: %w", t.work, c.name, err)
				}
			}
		}
		r.compare("load, "+t.work, all[0], all[1:])
	}
	return nil
}

func (r *run) compare(measure string, ours *contender, others []*contender) {
	r.add(measure, median(ours.rates)/1e3, "thousand a second", target{}, "of %.0f, with a p99 of %.1f ms", ours.rates, median(ours.p99s))
	for _, c := range others {
		rates, p99s := ratios(ours.rates, c.rates), ratios(ours.p99s, c.p99s)
		r.add(measure, median(rates), "× the rate of "+c.name, c.rateTarget, "%.1f to %.1f; it took %.0f a second", slices.Min(rates), slices.Max(rates), median(c.rates))
		r.add(measure, median(p99s), "× the p99 of "+c.name, c.p99Target, "its own was %.1f ms", median(c.p99s))
	}
}

// ratios divides turn by turn, since a machine's speed drifts from one to the next.
func ratios(ours, theirs []float64) []float64 {
	each := make([]float64, len(ours))
	for i := range ours {
		each[i] = ours[i] / theirs[i]
	}
	return each
}

func (r *run) takeTurn(c *contender, t traffic) (err error) {
	n, err := c.start()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.discard()) }()
	if t.work == "transfer" && r.token != "" {
		if err := r.deployToken(n); err != nil {
			return err
		}
	}
	sent, err := r.send(n, t)
	if err != nil {
		return err
	}
	log.Printf("%s on %s: %.0f a second", t.work, c.name, sent.PerSecond)
	c.rates = append(c.rates, sent.PerSecond)
	c.p99s = append(c.p99s, sent.P99.Seconds()*1e3)
	return nil
}

// deployToken puts the contract of -token on eosio.token, which on topi replaces the built-in one.
func (r *run) deployToken(n *node) error {
	const account = "eosio.token"
	send := func(args ...string) error {
		_, err := r.command(r.topi, time.Minute, io.Discard, append(args, "--url", n.URL())...)
		return err
	}
	if _, err := n.Account(r.ctx, antelope.MustName(account)); err != nil {
		if err := send("create", "account", "eosio", account, developmentKey); err != nil {
			return err
		}
	}
	return send("set", "contract", account, r.token)
}
