// Targets measures topi, with nodeos or libsecp256k1 as the yardstick in the
// same run, and prints a table. It needs Linux, and
// loads only the nodes that it starts itself, on loopback.
//
//	go run -C bench ./targets [-soak] [-only load,accounts]
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/topi-auth/topi/internal/words"
)

// run is one run of the command.
type run struct {
	ctx     context.Context
	root    string // the repository
	scratch string
	topi    string // the binary under test
	earlier string // one to compare it with, or ""
	nodeos  string // likewise
	token   string // the folder of a token contract, or "" for the built-in one
	keep    string // where generated files stay, or ""
	loader  string // the conformance load tool
	quick   bool
	cases   *regexp.Regexp
	turns   int // of each node at each load
	rate    int // of the soak

	// Of the growth of analyses.
	shapeSize int
	patience  time.Duration

	rows    []row
	omitted []string
}

// part is a group of measures that -only can name.
type part struct {
	name    string
	measure func(*run) error
	needs   string // a program besides go
}

var parts = []part{
	{"recovery", (*run).recovery, ""},
	{"load", (*run).load, ""},
	{"verdict", (*run).verdict, ""},
	{"start", (*run).start, ""},
	{"accounts", (*run).accounts, ""},
	{"snapshot", (*run).snapshot, ""},
	{"audit", (*run).audit, ""},
	{"growth", (*run).growth, ""},
	{"whole-chain", (*run).wholeChain, ""},
	{"export", (*run).export, ""},
	{"wasm", (*run).wasm, "npm"},
	{"soak", (*run).soak, ""},
}

func main() {
	log.SetFlags(log.Ltime)
	var r run
	only := flag.String("only", "", "run only these `PARTS`, of "+strings.Join(partNames, ","))
	soak := flag.Bool("soak", false, "add ten minutes of load")
	flag.IntVar(&r.rate, "rate", 0, "pace the soak at `N` transactions a second (default: as fast as they go)")
	flag.StringVar(&r.topi, "topi", "", "measure this `BINARY` (default: one built from the repository)")
	flag.StringVar(&r.earlier, "earlier", "", "compare load, whole-chain and export with this `BINARY`")
	flag.StringVar(&r.nodeos, "nodeos", "", "let this nodeos `BINARY` take turns with topi at each load")
	flag.StringVar(&r.token, "token", "", "run the transfers on the WASM and ABI of eosio.token in this `FOLDER`, on every node")
	flag.IntVar(&r.turns, "turns", 5, "give each node `N` turns at each load")
	flag.BoolVar(&r.quick, "quick", false, "shrink every measure, to check that it runs; nothing is judged")
	r.cases = regexp.MustCompile("")
	flag.TextVar(r.cases, "cases", regexp.MustCompile(""), "of load and growth, run only the cases that match `REGEXP`, such as multisig, plan/ or /deep-tree")
	flag.IntVar(&r.shapeSize, "size", 5000, "of growth, compare shapes of size `N` with those of a tenth")
	flag.DurationVar(&r.patience, "patience", time.Minute, "of growth, fail a command that takes longer than `TIME`")
	flag.StringVar(&r.keep, "keep", "", "leave the generated files in `FOLDER`, which must exist")
	flag.Parse()

	chosen, err := choose(*only, *soak)
	if err == nil {
		err = r.all(chosen)
	}
	if err != nil {
		log.Fatal(err)
	}
}

var partNames = words.Each(parts, func(p part) string { return p.name })

func choose(only string, soak bool) ([]part, error) {
	names := strings.FieldsFunc(only, func(c rune) bool { return c == ',' || c == ' ' })
	for _, name := range names {
		if !slices.Contains(partNames, name) {
			return nil, fmt.Errorf("-only names %q; choose from %s", name, strings.Join(partNames, ","))
		}
	}
	return slices.DeleteFunc(slices.Clone(parts), func(p part) bool {
		wanted := p.name == "soak" && soak || p.name != "soak" && len(names) == 0
		return !wanted && !slices.Contains(names, p.name)
	}), nil
}

// all prints what it could measure, even if a part fails.
func (r *run) all(chosen []part) (err error) {
	var stop func()
	r.ctx, stop = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if r.scratch, err = os.MkdirTemp("", "topi-targets"); err != nil {
		return err
	}
	defer os.RemoveAll(r.scratch)
	machine := describeMachine()
	if err := r.prepare(); err != nil {
		return err
	}
	if r.quick {
		r.omitted = append(r.omitted, "the targets: -quick uses sizes far below those named, so its figures mean nothing")
	}
	for _, p := range chosen {
		_, missing := exec.LookPath(p.needs)
		if p.needs != "" && missing != nil {
			r.omitted = append(r.omitted, fmt.Sprintf("%s: it needs %s", p.name, p.needs))
			continue
		}
		log.Print("measuring ", p.name)
		if failure := p.measure(r); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", p.name, failure))
		}
		if r.ctx.Err() != nil {
			break
		}
	}
	return errors.Join(err, r.print(os.Stdout, machine))
}

func (r *run) prepare() error {
	if r.nodeos != "" && r.token == "" {
		return errors.New("-nodeos needs -token, so that both nodes run the same contract")
	}
	if r.turns < 1 {
		return errors.New("-turns must be at least 1")
	}
	root, err := r.output(".", "go", "list", "-m", "-f", "{{.Dir}}", "github.com/topi-auth/topi")
	if err != nil {
		return err
	}
	r.root = strings.TrimSpace(root)
	r.loader = filepath.Join(r.scratch, "load")
	_, err = r.output(r.root, "go", "build", "-o", r.loader, "./conformance/cmd/load")
	if err != nil || r.topi != "" {
		return err
	}
	log.Print("building topi")
	r.topi = filepath.Join(r.scratch, "topi")
	_, err = r.output(r.root, "go", "build", "-o", r.topi, "./cmd/topi")
	return err
}

// size picks between a measure's real size and the one for -quick.
func size[T int | string | time.Duration](r *run, full, quick T) T {
	if r.quick {
		return quick
	}
	return full
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }
