package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// output runs a command in dir. Only the benchmark module may use cgo.
func (r *run) output(dir, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(r.ctx, name, args...)
	cgo := "CGO_ENABLED=0"
	if dir == r.benchModule() {
		cgo = "CGO_ENABLED=1"
	}
	var complaints strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), cgo), &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", cmd, err, out, &complaints)
	}
	return string(out), nil
}

func (r *run) benchModule() string { return filepath.Join(r.root, "bench") }

// benchmark runs one Go benchmark and returns its figures in the given units.
func (r *run) benchmark(dir, name, benchtime string, units ...string) ([]float64, error) {
	pattern := "^Benchmark" + strings.ReplaceAll(name, "/", "$/^") + "$"
	out, err := r.output(dir, "go", "test", "-vet=off", "-tags=integration", "-run=^$", "-bench="+pattern, "-benchtime="+size(r, benchtime, "1x"))
	if err != nil {
		return nil, err
	}
	return figuresIn(out, units...)
}

func figuresIn(out string, units ...string) ([]float64, error) {
	figures := make([]float64, len(units))
	for i, unit := range units {
		match := regexp.MustCompile(`\s([0-9.]+) ` + regexp.QuoteMeta(unit) + `\s`).FindStringSubmatch(out)
		if match == nil {
			return nil, fmt.Errorf("the benchmark reported no %s:\n%s", unit, out)
		}
		var err error
		if figures[i], err = strconv.ParseFloat(match[1], 64); err != nil {
			return nil, err
		}
	}
	return figures, nil
}

// yardstick is how long libsecp256k1 takes to recover one key just now.
func (r *run) yardstick() (time.Duration, error) {
	f, err := r.benchmark(r.benchModule(), "Recover/libsecp256k1", "500ms", "ns/key")
	if err != nil {
		return 0, err
	}
	return time.Duration(f[0]), nil
}

func (r *run) recovery() error {
	batches := atLeast(3)
	if !strings.Contains(procField("/proc/cpuinfo", "flags"), "avx2") {
		batches = target{}
		r.omitted = append(r.omitted, "the target for batches: this processor has no AVX2")
	}
	for _, c := range []struct {
		measure, count string
		target         target
	}{{"recovery, one key", "1", atLeast(1)}, {"recovery, eight keys", "8", batches}} {
		f, err := r.benchmark(r.benchModule(), "RecoverByCount/"+c.count, "2s", "×libsecp256k1", "ns/key")
		if err != nil {
			return err
		}
		r.add(c.measure, f[0], "× libsecp256k1's rate", c.target, "%.1f µs a key, against %.1f", f[1]/1e3, f[0]*f[1]/1e3)
	}
	return nil
}

func (r *run) verdict() error {
	f, err := r.benchmark(filepath.Join(r.root, "authz"), "ThreeOfFive", "2s", "ns/op", "allocs/op")
	if err != nil {
		return err
	}
	recovery, err := r.yardstick()
	if err != nil {
		return err
	}
	r.add("verdict, 3 of 5 accounts", f[0]/float64(recovery), "of a libsecp256k1 recovery", under(0.01), "%.0f ns, against %v", f[0], recovery)
	r.add("verdict, memory", f[1], "allocations", atMost(0), "")
	return nil
}

func (r *run) audit() error {
	f, err := r.benchmark(filepath.Join(r.root, "internal/analysis/audit"), "Scale", "5x", "times-10,000", "s/100,000")
	if err == nil {
		r.add("audit, 100,000 accounts", f[0], "× the time of 10,000", atMost(12), "%.2f s", f[1])
	}
	return err
}

func (r *run) wasm() error {
	f, err := r.benchmark(filepath.Join(r.root, "internal/chain/wasm"), "Transfer", "3s", "wasm/builtin", "wasm-ns/transfer", "builtin-ns/transfer")
	if err == nil {
		r.add("transfer, WASM", f[0], "× the built-in's time", target{}, "%.1f µs in the ledger, against %.1f", f[1]/1e3, f[2]/1e3)
	}
	return err
}
