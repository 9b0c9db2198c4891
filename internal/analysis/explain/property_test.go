package explain_test

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

var pool = keys("K1 K2 K3 K4 K5 K6")

// tangle is a few accounts that delegate to each other at random.
func tangle(rng *rand.Rand) *world {
	var lines []string
	accounts, permissions := strings.Fields("a b c d"), strings.Fields("owner active ops")
	for _, account := range accounts {
		for _, permission := range permissions {
			factors, total := map[string]bool{}, 0
			var words []string
			for range 1 + rng.IntN(4) {
				factor := fmt.Sprintf("K%d", 1+rng.IntN(len(pool)))
				if kind := rng.IntN(10); kind < 4 {
					factor = accounts[rng.IntN(len(accounts))] + "@" + permissions[rng.IntN(len(permissions))]
				} else if kind == 4 {
					factor = fmt.Sprintf("%ds", 1+rng.IntN(2))
				}
				weight := 1 + rng.IntN(2)
				if !factors[factor] {
					factors[factor], total, words = true, total+weight, append(words, fmt.Sprintf("%s*%d", factor, weight))
				}
			}
			lines = append(lines, fmt.Sprintf("%s@%s = %d: %s", account, permission, 1+rng.IntN(total), strings.Join(words, " ")))
		}
	}
	return &world{&sketched.Chain{Accounts: sketch.Accounts(strings.Join(lines, ";"))}}
}

func subset(mask uint) (keys []antelope.PublicKey) {
	for i, key := range pool {
		if mask>>i&1 == 1 {
			keys = append(keys, key)
		}
	}
	return keys
}

func TestRemediesPassAndAreSmallest(t *testing.T) {
	remedies := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		w := tangle(rng)
		c := w.World()
		c.ParentsSatisfy = seed%5 == 0
		given := uint(rng.IntN(64) & rng.IntN(64))
		actions := []antelope.Action{action("a::act", []string{"a@active", "a@ops", "a@active b@active"}[seed%3])}
		e := authz.Evidence{Keys: subset(given)}
		r, err := explain.Check(c, explain.Question{Transaction: signed(t, chainID, "", actions...), Keys: e.Keys})
		if err != nil {
			t.Fatal(err)
		}
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d: %s\n%s", seed, fmt.Sprintf(format, args...), report.Check(r, term.Style{}))
		}

		refusal, refused := errors.AsType[*authz.Refusal](c.Check(actions, e))
		if refused != (r.Verdict == explain.Refused) || refused && (refusal.Name != r.Error || r.Cause == "") {
			fail("authz says %v", refusal)
		}
		fewest := len(pool) + 1
		for _, remedy := range r.Remedies {
			remedies++
			for choice := range 3 {
				if err := apply(c, w, actions, e, remedy, choice); err != nil {
					fail("%q does not pass: %v", remedy.Text, err)
				}
			}
			if remedy.AnyOne {
				fewest = min(fewest, 1)
			}
			fewest = min(fewest, len(remedy.Sign))
		}
		if !refused || refusal.Reason != authz.Unsatisfied {
			continue
		}
		for more := range uint(64) {
			if c.Check(actions, authz.Evidence{Keys: subset(given | more)}) == nil && bits.OnesCount(more) < fewest {
				fail("adding %v passes, with fewer keys than any remedy", subset(more))
			}
		}
	}
	if remedies < 400 {
		t.Errorf("only %d remedies were put to the test", remedies)
	}
}

// A verdict given with an account hidden must be the verdict with it shown.
func TestHidingAnAccountNeverChangesAVerdict(t *testing.T) {
	despite := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 2))
		w := tangle(rng)
		q := explain.Question{Level: level("a@active"), Keys: subset(uint(rng.IntN(64) & rng.IntN(64) & rng.IntN(64))), Delay: time.Duration(rng.IntN(2)) * time.Second}
		if seed%2 == 0 {
			q.Approved = levels("c@active d@ops")
		}
		truth := w.World().CheckLevel(q.Level, authz.Evidence{Keys: q.Keys, Approved: q.Approved, Delay: q.Delay})
		w.Unread = []antelope.Name{name("b")}
		r, _ := explain.Check(w.World(), q)
		if r.Verdict == explain.Unknown {
			continue
		}
		if (r.Verdict == explain.Authorized) != (truth == nil) {
			t.Fatalf("seed %d: the truth is %v\n%s", seed, truth, report.Check(r, term.Style{}))
		}
		despite += len(r.Unread)
	}
	if despite < 10 {
		t.Errorf("only %d verdicts were given despite an unread account", despite)
	}
}

// counting counts the looks at a state.
type counting struct {
	authz.State
	looks int
}

func (c *counting) Account(n antelope.Name) (*authz.Account, error) {
	c.looks++
	return c.State.Account(n)
}

func quorum(members, threshold int) *world {
	var lines, factors []string
	for i := range members {
		member := antelope.Name(uint64(name("m")) + uint64(i+1)<<24).String()
		lines, factors = append(lines, member), append(factors, member+"@active")
	}
	return newWorld(fmt.Sprintf("%s; board@active = %d: %s", strings.Join(lines, ";"), threshold, strings.Join(factors, " ")))
}

func TestLargeQuorum(t *testing.T) {
	w := quorum(21, 15)
	trx := signed(t, chainID, "", action("board::act", "board@active"))
	r, _ := explain.Check(w.World(), explain.Question{Transaction: trx})
	if len(r.Remedies) != 1 || len(r.Remedies[0].Sign) != 15 {
		t.Errorf("remedies = %+v", r.Remedies)
	}
	says(t, explain.Advisor{World: w.World()}.Transaction(trx, []antelope.PublicKey{}, nil), "weight 0 of the 15", "15 keys")
}

func TestWorkIsBounded(t *testing.T) {
	w := quorum(500, 400).World().Limit(1000 * analysis.CheckSteps)
	state := &counting{State: w.State}
	w.State = state
	r, _ := explain.Check(w, explain.Question{Level: level("board@active")})
	if r.Verdict != explain.Unknown || r.Reason != explain.NoAnswer || state.looks > 1000 || len(r.Unread) > 0 {
		t.Errorf("%s (%s) after %d looks, with unread accounts %v", r.Verdict, r.Reason, state.looks, r.Unread)
	}
}

func BenchmarkRefusal(b *testing.B) {
	for _, size := range []int{3, 21, 500} {
		l := explain.Advisor{World: quorum(size, size*2/3+1).World()}
		trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{action("board::act", "board@active")}}}
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				l.Transaction(trx, slices.Clone(pool[:0]), nil)
			}
		})
	}
}
