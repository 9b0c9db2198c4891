package authz_test

import (
	"fmt"
	"maps"
	"slices"
	"sort"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

// reference is the walk written as plainly as possible, with no regard for speed.
type reference struct {
	accounts authz.Accounts
	given    authz.Evidence
	used     map[antelope.PublicKey]bool
	results  map[antelope.Level]bool
}

func (r *reference) satisfied(l antelope.Level, hops int) bool {
	if slices.Contains(r.given.Approved, l) {
		return true
	}
	if result, seen := r.results[l]; seen {
		return result
	}
	p := r.accounts[l.Actor].Permission(l.Permission)
	if hops >= 6 || p == nil {
		return false
	}
	r.results[l] = false

	type factor struct {
		weight uint16
		counts func() bool
	}
	var factors []factor
	for _, w := range p.Authority.Waits {
		factors = append(factors, factor{w.Weight, func() bool { return r.given.Delay.Seconds() >= float64(w.Seconds) }})
	}
	for _, k := range p.Authority.Keys {
		factors = append(factors, factor{k.Weight, func() bool {
			if slices.Contains(r.given.Keys, k.Key) {
				r.used[k.Key] = true
			}
			return r.used[k.Key]
		}})
	}
	for _, a := range p.Authority.Accounts {
		factors = append(factors, factor{a.Weight, func() bool { return r.satisfied(a.Level, hops+1) }})
	}
	sort.SliceStable(factors, func(i, j int) bool { return factors[i].weight > factors[j].weight })

	before, sum := maps.Clone(r.used), uint32(0)
	for _, f := range factors {
		if f.counts() {
			sum += uint32(f.weight)
		}
		if sum >= p.Authority.Threshold {
			r.results[l] = true
			return true
		}
	}
	r.used = before
	return false
}

func (r *reference) verdict(declared []antelope.Level) string {
	r.used = map[antelope.PublicKey]bool{}
	for _, l := range slices.SortedFunc(slices.Values(declared), antelope.Level.Compare) {
		r.results = map[antelope.Level]bool{}
		if !r.satisfied(l, 0) {
			return unsatisfied
		}
	}
	if len(r.used) < len(r.given.Keys) {
		return surplus
	}
	return "ok"
}

func TestAgainstReference(t *testing.T) {
	seen, signers := map[string]int{}, sketch.Keys("K0 K1 K2 K3 K4")
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{3, 8, 45}).Draw(t, "size") // the last outgrows the walker's short lists
		var levels, keys []string
		for i := range size {
			levels = append(levels, fmt.Sprintf("a%c%c@active", 'a'+i/26, 'a'+i%26))
			keys = append(keys, fmt.Sprint("K", i%5))
		}
		factors := slices.Concat(levels, levels, keys, []string{"5s", "9s", "gone@active", "app@eosio.code"})
		var lines []string
		for _, l := range levels {
			line := fmt.Sprint(l, " = ", rapid.IntRange(1, 4).Draw(t, "threshold"), ":")
			for _, f := range rapid.SliceOfNDistinct(rapid.SampledFrom(factors), 1, 6, rapid.ID).Draw(t, "factors") {
				line += fmt.Sprint(" ", f, "*", rapid.IntRange(0, 3).Draw(t, "weight"))
			}
			lines = append(lines, line)
		}
		checker := authz.Checker{State: world(lines...)}
		action := call("aaa::go", rapid.SliceOfN(rapid.SampledFrom(levels), 1, 2).Draw(t, "declared")...)
		for subset := range 256 {
			e := authz.Evidence{Delay: time.Duration(subset>>6) * 4 * time.Second}
			for i := range 5 {
				if subset>>i&1 == 1 {
					e.Keys = append(e.Keys, signers[i])
				}
			}
			if subset>>5&1 == 1 {
				e.Approved = []antelope.Level{level("app@eosio.code"), level(levels[1])}
			}
			want := (&reference{accounts: checker.State.(authz.Accounts), given: e}).verdict(action.Authorization)
			err, trace := checker.Check([]antelope.Action{action}, e), checker.Explain([]antelope.Action{action}, e)
			if verdict(err) != want || fmt.Sprint(trace.Err) != fmt.Sprint(err) {
				t.Fatalf("subset %08b: %v, explained as %v; want %s", subset, err, trace.Err, want)
			}
			seen[want]++
		}
	})
	if seen["ok"] < 100 || seen[surplus] < 100 || seen[unsatisfied] < 100 {
		t.Errorf("the worlds are too one-sided: %v", seen)
	}
}
