// Replay plays recorded cases against a fresh topi or nodeos, and reports each
// difference from what nodeos answered. It exits with 1 if there is one.
//
//	go run ./conformance/cmd/replay [flags] conformance/cases/*
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
	"github.com/topi-auth/topi/conformance/internal/replay"
)

// casesAtOnce lets one case's pauses pass while others play.
const casesAtOnce = 8

type options struct {
	url     string
	pattern string
	part    string
	files   []string
}

func main() {
	var o options
	flag.StringVar(&o.url, "url", node.DefaultURL, "the `URL` of the node, whose chain must be fresh")
	flag.StringVar(&o.pattern, "run", "", "play only the cases whose name matches `REGEXP`")
	flag.StringVar(&o.part, "part", "", "play only one `PART` of each case: first or rest")
	flag.Parse()
	o.files = flag.Args()

	err := o.run(context.Background(), os.Stdout)
	if err != nil {
		fmt.Fprintln(os.Stderr, "replay:", err)
		os.Exit(1)
	}
}

func (o options) run(ctx context.Context, out io.Writer) error {
	chosen, err := o.chooseCases()
	if err != nil {
		return err
	}

	target := replay.Target{URL: node.URL(o.url), Sleep: time.Sleep}
	results := make([]result, len(chosen))
	var players errgroup.Group
	players.SetLimit(casesAtOnce)
	for i, c := range chosen {
		players.Go(func() error {
			matched, err := target.Play(ctx, c)
			results[i] = result{Case: c, matched: matched, err: err}
			return err
		})
	}
	err = players.Wait()
	report(out, results)
	if err != nil {
		return errors.New("not every case went as recorded")
	}
	return nil
}

func (o options) chooseCases() ([]cases.Case, error) {
	if o.part != "" && o.part != "first" && o.part != "rest" {
		return nil, fmt.Errorf("-part is first or rest, not %q", o.part)
	}
	pattern, err := regexp.Compile(o.pattern)
	if err != nil {
		return nil, fmt.Errorf("-run: %w", err)
	}
	all, err := cases.Load(o.files...)
	if err != nil {
		return nil, err
	}

	var chosen []cases.Case
	for _, c := range all {
		if !pattern.MatchString(c.Name) {
			continue
		}
		switch o.part {
		case "first":
			c, _ = c.Split()
		case "rest":
			_, c = c.Split()
		}
		chosen = append(chosen, c)
	}
	if len(chosen) == 0 {
		return nil, errors.New("no case to play: name case files, and check -run")
	}
	return chosen, nil
}
