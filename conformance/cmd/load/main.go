// Load measures how many signed transactions a second a topi or nodeos takes.
// The development key must control the chain's system accounts. A transaction
// that is not executed ends the run with an error.
//
//	go run ./conformance/cmd/load -work multisig
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/topi-auth/topi/conformance/internal/node"
)

const workNames = "single, multisig, transfer, distinct, populate or spread"

type options struct {
	url         string
	work        string
	count       int
	connections int
	accounts    int
	duration    time.Duration
	rate        int
	json        bool
}

func main() {
	var o options
	flag.StringVar(&o.url, "url", node.DefaultURL, "the node's `URL`, with http and a port")
	flag.StringVar(&o.work, "work", "single", "the `LOAD`: "+workNames)
	flag.IntVar(&o.count, "n", 20_000, "send `N` transactions; populate sends what -accounts takes")
	flag.IntVar(&o.connections, "c", 64, "use `N` connections")
	flag.IntVar(&o.accounts, "accounts", 10_000, "populate creates `N` accounts, and spread uses them")
	flag.DurationVar(&o.duration, "for", 0, "stop after this `TIME`, even before -n is reached")
	flag.IntVar(&o.rate, "rate", 0, "send `N` transactions a second (default: as fast as they go)")
	flag.BoolVar(&o.json, "json", false, "print the figures as JSON, with times in nanoseconds")
	flag.Parse()

	err := o.run(context.Background(), os.Stdout)
	if err != nil {
		fmt.Fprintln(os.Stderr, "load:", err)
		os.Exit(1)
	}
}

func (o options) run(ctx context.Context, out io.Writer) error {
	if o.count < 1 || o.connections < 1 || o.accounts < 1 {
		return errors.New("-n, -c and -accounts must be at least 1")
	}
	if o.duration < 0 || o.rate < 0 {
		return errors.New("-for and -rate cannot be negative")
	}
	chain, err := openChain(ctx, o.url)
	if err != nil {
		return err
	}
	w, err := o.prepare(ctx, chain)
	if err != nil {
		return err
	}
	t := traffic{work: w, host: chain.host, connections: o.connections, duration: o.duration, rate: o.rate}
	f, err := t.send(ctx)
	if err != nil {
		return err
	}

	if o.json {
		return json.NewEncoder(out).Encode(f)
	}
	_, err = fmt.Fprintf(out, "%s: p50 %v, p99 %v, transactions/s %.0f\n",
		o.work, f.P50.Round(time.Microsecond), f.P99.Round(time.Microsecond), f.PerSecond)
	return err
}

// prepare does all that comes before the clock starts.
func (o options) prepare(ctx context.Context, c chain) (work, error) {
	switch o.work {
	case "single":
		return newCast(c).single(ctx, o.count)
	case "multisig":
		return newCast(c).multisig(ctx, o.count)
	case "transfer":
		return newCast(c).transfer(ctx, o.count)
	case "distinct":
		return distinct(ctx, c, o.count)
	case "populate":
		return populate(c, o.accounts), nil
	case "spread":
		return spread(c, o.accounts, o.count), nil
	}
	return work{}, fmt.Errorf("-work is %s, not %q", workNames, o.work)
}
