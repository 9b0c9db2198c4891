package who_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

var (
	worldKeys      = sketch.Keys("A B C D E")
	worldContracts = []antelope.Name{antelope.MustName("p"), antelope.MustName("q")}
	worldDelays    = []uint32{0, 5, 60}
)

// tangle makes accounts that share keys and members, in cycles and long chains.
func tangle(r *rand.Rand) (analysis.World, []antelope.Level) {
	var levels []antelope.Level
	for i := range 2 + r.IntN(4) {
		name := antelope.MustName(string(rune('a' + i)))
		levels = append(levels, antelope.Level{Actor: name, Permission: antelope.Owner}, antelope.Level{Actor: name, Permission: antelope.Active})
	}
	chain := r.IntN(3) == 0
	authority := func(at int) antelope.Authority {
		var a antelope.Authority
		total := 0
		weight := func() uint16 {
			w := []int{0, 1, 1, 1, 1, 2, 2, 3}[r.IntN(8)]
			total += w
			return uint16(w)
		}
		for _, k := range worldKeys {
			if r.IntN(4) == 0 {
				a.Keys = append(a.Keys, antelope.KeyWeight{Key: k, Weight: weight()})
			}
		}
		for i, l := range append(slices.Clone(levels), antelope.MustLevel("gone@active")) {
			if chain && (i == at+1 || r.IntN(25) == 0) || !chain && r.IntN(len(levels)) < 2 {
				a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: l, Weight: weight()})
			}
		}
		for _, c := range worldContracts {
			if r.IntN(8) == 0 {
				a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: antelope.Level{Actor: c, Permission: antelope.EOSIO.Code()}, Weight: weight()})
			}
		}
		for _, d := range worldDelays[1:] {
			if r.IntN(8) == 0 {
				a.Waits = append(a.Waits, antelope.WaitWeight{Seconds: d, Weight: weight()})
			}
		}
		a.Threshold = uint32(1 + r.IntN(max(total*3/4, 1)))
		return a.Sorted()
	}
	accounts := authz.Accounts{}
	for i := 0; i < len(levels); i += 2 {
		accounts[levels[i].Actor] = authz.NewAccount(levels[i].Actor, authority(i), authority(i+1))
	}
	return (&sketched.Chain{Accounts: accounts, Rules: authz.Rules{ParentsSatisfy: r.IntN(5) == 0}}).World(), levels
}

// A hand is a set of the world's signers, one bit each with the keys first, and a delay.
type hand struct {
	signers uint
	delay   uint32
}

const allKeys = 1<<5 - 1

func (h hand) within(other hand) bool { return h.signers&^other.signers == 0 && h.delay <= other.delay }

func (h hand) evidence() authz.Evidence {
	e := authz.Evidence{Delay: time.Duration(h.delay) * time.Second}
	for i, k := range worldKeys {
		if h.signers>>i&1 == 1 {
			e.Keys = append(e.Keys, k)
		}
	}
	for i, c := range worldContracts {
		if h.signers>>(len(worldKeys)+i)&1 == 1 {
			e.Approved = append(e.Approved, antelope.Level{Actor: c, Permission: antelope.EOSIO.Code()})
		}
	}
	return e
}

func handsOf(ways []who.Way) []hand {
	var hands []hand
	for _, w := range ways {
		h := hand{delay: w.DelaySec}
		for _, k := range w.Keys {
			h.signers |= 1 << slices.Index(worldKeys, k)
		}
		for _, c := range w.Contracts {
			h.signers |= 1 << (len(worldKeys) + slices.Index(worldContracts, c))
		}
		hands = append(hands, h)
	}
	return hands
}

func everyHand(keep func(hand) bool) (hands []hand) {
	for signers := range uint(1 << 7) {
		for _, d := range worldDelays {
			if h := (hand{signers, d}); keep(h) {
				hands = append(hands, h)
			}
		}
	}
	return hands
}

func covered(h hand, by []hand) bool {
	return slices.ContainsFunc(by, func(other hand) bool { return other.within(h) })
}

// minimalHands takes what is at hand out of each, and keeps the minimal ones.
func minimalHands(hands []hand, have uint) (out []hand) {
	rest := slices.Clone(hands)
	for i := range rest {
		rest[i].signers &^= have
	}
	for _, h := range rest {
		if !slices.Contains(out, h) && !slices.ContainsFunc(rest, func(o hand) bool { return o != h && o.within(h) }) {
			out = append(out, h)
		}
	}
	return out
}

// bruteForce tries every hand on every level: in one check, and through proposals.
func bruteForce(c analysis.World, levels []antelope.Level) (direct, proposed map[antelope.Level][]hand) {
	direct, proposed = map[antelope.Level][]hand{}, map[antelope.Level][]hand{}
	for _, l := range levels {
		direct[l] = everyHand(func(h hand) bool {
			e := h.evidence()
			if c.Rules().NoDelays && h.delay > 0 {
				return false
			}
			return (len(e.Approved) == 0 || len(e.Approved) == 1 && len(e.Keys) == 0) && c.CheckLevel(l, e) == nil
		})
	}
	for _, h := range everyHand(func(hand) bool { return true }) {
		e := authz.Evidence{Delay: h.evidence().Delay}
		for again := true; again; {
			again = false
			for _, l := range levels {
				if !slices.Contains(e.Approved, l) && c.MayApprove(l) && (covered(h, direct[l]) || c.CheckLevel(l, e) == nil) {
					e.Approved, again = append(e.Approved, l), true
					proposed[l] = append(proposed[l], h)
				}
			}
		}
	}
	return direct, proposed
}

func spell(hands []hand) string {
	var words []string
	for _, h := range hands {
		words = append(words, fmt.Sprintf("%07b+%d", h.signers, h.delay))
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

// confirm replays a way, and each of its approvals, on authz.
func confirm(t *testing.T, c analysis.World, level antelope.Level, w who.Way) {
	t.Helper()
	w.Keys = slices.Concat(w.Keys, w.Have)
	e := handsOf([]who.Way{w})[0].evidence()
	if len(w.Approvals) > 0 {
		e = authz.Evidence{Delay: e.Delay}
	}
	for _, a := range w.Approvals {
		e.Approved = append(e.Approved, a.Level)
		if !a.Within(w) {
			t.Fatalf("approval %v needs more than its way %v", a, w)
		}
		confirm(t, c, a.Level, a.Way)
	}
	if err := c.CheckLevel(level, e); err != nil {
		t.Fatalf("%s: way %v: %v", level, w, err)
	}
}

func TestWaysEqualBruteForce(t *testing.T) {
	var waits, code, msig int
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 1))
		c, levels := tangle(r)
		if seed%5 == 0 {
			c.Checker = authz.Rules{ParentsSatisfy: c.ParentsSatisfy, NoDelays: true}.Checker(c.State)
		}
		direct, proposed := bruteForce(c, levels)
		for _, level := range levels {
			for _, have := range []uint{0, r.UintN(allKeys) & r.UintN(allKeys)} {
				keys := hand{signers: have}.evidence().Keys
				got, err := who.Find(c, who.Query{Level: level, Have: keys})
				if err != nil || !got.Complete {
					t.Fatalf("seed %d, %s: %+v, %v", seed, level, got, err)
				}
				want := minimalHands(direct[level], have)
				wantMsig := slices.DeleteFunc(minimalHands(proposed[level], have), func(h hand) bool { return covered(h, want) })
				if g, w := spell(handsOf(got.Sets))+" / "+spell(handsOf(got.Msig)), spell(want)+" / "+spell(wantMsig); g != w {
					t.Fatalf("seed %d, %s, have %05b:\n got %s\nwant %s", seed, level, have, g, w)
				}
				for _, w := range slices.Concat(got.Sets, got.Msig, got.Fewest) {
					confirm(t, c, level, w)
					waits, code = waits+min(int(w.DelaySec), 1), code+len(w.Contracts)
				}
				msig += len(got.Msig)
				can := who.Open(c, level).Can(who.Holder{Keys: keys})
				if want := covered(hand{have, 60}, proposed[level]); (can.Verdict == who.Yes) != want || can.Verdict == who.Unknown {
					t.Fatalf("seed %d, %s: keys %05b: %s, want %v", seed, level, have, can.Verdict, want)
				}
				checkFewest(t, c, level, keys, got)
			}
		}
	}
	if waits < 100 || code < 100 || msig < 100 {
		t.Errorf("the worlds are too tame: %d ways with waits, %d with code, %d by proposal", waits, code, msig)
	}
}

// checkFewest holds what a list cut short claims against the whole list.
func checkFewest(t *testing.T, c analysis.World, level antelope.Level, have []antelope.PublicKey, whole *who.Report) {
	t.Helper()
	cut, _ := who.Find(c, who.Query{Level: level, Have: have, Limit: 1})
	if len(whole.Sets) > 1 && (cut.Complete || cut.Stopped != who.AtLimit || len(cut.Sets) != 1) {
		t.Fatalf("%s: limit 1 of %d gives %+v", level, len(whole.Sets), cut)
	}
	sameSize := func(a, b who.Way) bool { return len(a.Keys) == len(b.Keys) && a.DelaySec == b.DelaySec }
	if cut.FewestProven && !slices.EqualFunc(cut.Fewest, whole.Fewest, sameSize) {
		t.Fatalf("%s: fewest %v, want %v", level, cut.Fewest, whole.Fewest)
	}
}

func TestTransactionWaysEqualBruteForce(t *testing.T) {
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 2))
		c, levels := tangle(r)
		trx := &antelope.Transaction{DelaySec: worldDelays[r.IntN(3)]}
		for range 3 {
			trx.Actions = append(trx.Actions, antelope.Action{Account: levels[0].Actor, Name: antelope.MustName("go"), Authorization: []antelope.Level{levels[r.IntN(len(levels))]}})
		}
		want := minimalHands(everyHand(func(h hand) bool {
			return h.signers <= allKeys && h.delay == trx.DelaySec && c.Check(trx.Actions, h.evidence()) == nil
		}), 0)
		got, err := who.Find(c, who.Query{Transaction: trx})
		if err != nil || !got.Complete || spell(handsOf(got.Sets)) != spell(want) {
			t.Fatalf("seed %d: got %+v, %v\nwant %s", seed, got, err, spell(want))
		}
	}
}
