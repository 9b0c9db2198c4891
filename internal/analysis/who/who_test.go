package who_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/words"
)

var checker = sketched.World

func label(k antelope.PublicKey) string {
	for l := range strings.FieldsSeq("A B C D E") {
		if sketch.Key(l) == k {
			return l
		}
	}
	return "?"
}

func spellWays(ways []who.Way) string {
	var all []string
	for _, w := range ways {
		var parts []string
		for _, k := range w.Keys {
			parts = append(parts, label(k))
		}
		slices.Sort(parts)
		for _, c := range w.Contracts {
			parts = append(parts, c.String())
		}
		if w.DelaySec > 0 {
			parts = append(parts, fmt.Sprintf("%ds", w.DelaySec))
		}
		if w.Declare.Permission != 0 {
			parts = append(parts, w.Declare.Permission.String())
		}
		all = append(all, strings.Join(parts, "+"))
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func find(t testing.TB, w analysis.World, subject, action string, q who.Query) *who.Report {
	t.Helper()
	q.Level, _ = words.ParseLevel(subject)
	if action != "" {
		a := sketch.Action(action)
		q.Level, q.Account, q.Contract, q.Action = antelope.Level{}, q.Level.Actor, a.Account, a.Name
	}
	r, err := who.Find(w, q)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

const sixHops = "a@active = b@active; b@active = c@active; c@active = d@active; d@active = e@active; e@active = f@active; f@active = g@active; g@active = A"

func TestWays(t *testing.T) {
	for _, tt := range []struct{ name, world, subject, action, have, sets, msig string }{
		{name: "weights", world: "a@active = 3: A*2 B C", sets: "A+B A+C"},
		{name: "wait", world: "a@active = 2: A B 10s", sets: "A+10s A+B B+10s"},
		{name: "wait beyond the longest delay", world: "a@active = 2: A 2000h", sets: "A+3888000s"},
		{name: "code alone", world: "a@active = A app@eosio.code", sets: "A app"},
		{name: "code never joins a key", world: "a@active = 2: A app@eosio.code"},
		{name: "code approves through an account", world: "a@active = 2: b@active c@active; b@active = A; c@active = app@eosio.code", msig: "A+app"},
		{name: "five hops", world: sixHops, subject: "b", sets: "A"},
		{name: "six hops", world: sixHops, msig: "A"},
		{name: "a mark undone", world: "a@active = b@active c@active; b@active = 2: c@active B; c@active = A", sets: "A+B", msig: "A"},
		{name: "the key of zeros", world: "a@active = null"},
		{name: "only itself", world: "a@active = a@active"},
		{name: "who must still sign", world: "a@active = 3: A B C D", have: "A B E", sets: "C D"},
		{name: "linked action", world: "a@owner = A; a@active = B; a@pay = C; a@other = D; a@pay -> t::pay", action: "t::pay", sets: "A+owner B+active C+pay"},
		{name: "one key at two ranks", world: "a@owner = A; a@active = A", action: "t::pay", sets: "A+active"},
		{name: "no minimum", world: "a@owner = A; a@active = B; a@other = D; a@eosio.any -> t", action: "t::pay", sets: "A+owner B+active D+other"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if tt.subject == "" {
				tt.subject = "a"
			}
			r := find(t, checker(tt.world), tt.subject, tt.action, who.Query{Have: sketch.Keys(tt.have)})
			if sets, msig := spellWays(r.Sets), spellWays(r.Msig); sets != tt.sets || msig != tt.msig || !r.Complete {
				t.Errorf("got %q, by proposal %q, complete %v; want %q, %q", sets, msig, r.Complete, tt.sets, tt.msig)
			}
			if none := tt.sets+tt.msig == ""; none != (r.Verdict == who.No) {
				t.Errorf("verdict %s", r.Verdict)
			}
		})
	}
}

func TestUnknownIsNeitherNoNorComplete(t *testing.T) {
	c := sketched.Saved("a@active = b@active; a@owner = A b@active; a@ops = 2: b@active app@eosio.code*0")
	for subject, want := range map[string]who.Verdict{"a@active": who.Unknown, "a@owner": who.Yes, "b@active": who.Unknown} {
		r := find(t, c, subject, "", who.Query{})
		if r.Verdict != want || r.Complete || fmt.Sprint(r.Unknown) != "[b]" {
			t.Errorf("%s: %+v", subject, r)
		}
	}
	if a := who.Open(c, antelope.MustLevel("a@active")).Can(who.Holder{}); a.Verdict != who.Unknown {
		t.Errorf("b might need no key, yet the verdict is %s", a.Verdict)
	}
	if a := who.Open(c, antelope.MustLevel("a@ops")).Can(who.Holder{Everyone: true}); a.Verdict != who.No {
		t.Errorf("b cannot make up the weight, yet the verdict is %s", a.Verdict)
	}
}

var councils = []struct {
	name, world string
	fewest      int
}{
	{"one key each", sketch.Council(15, 21, "#1"), 15},
	{"two of three each", sketch.Council(15, 21, "2: #1 #2 #3"), 30},
	{"a key or their code", sketch.Council(15, 21, "#1 #@eosio.code"), 15},
	{"naming the council", sketch.Council(15, 21, "2: #1 #2 #3 a@active*2"), 30},
	{"the last three share a key", sketch.Council(15, 21, "#1") + ";mas@active = A; mat@active = A; mau@active = A", 13},
	{"three share a delegate", sketch.Council(15, 21, "2: #1 #2 #3") + ";mab@active = z@active; mat@active = z@active; mau@active = z@active; z", 25},
}

func TestLargeQuorums(t *testing.T) {
	for _, tt := range councils {
		t.Run(tt.name, func(t *testing.T) {
			r := find(t, checker(tt.world).Limit(limits.RequestWork), "a", "", who.Query{})
			if len(r.Sets) != limits.WhoWays || r.Complete || r.Stopped != who.AtLimit || r.Formulas[0].Quorum() != 15 {
				t.Errorf("%d ways, complete %v, stopped %q", len(r.Sets), r.Complete, r.Stopped)
			}
			if len(r.Fewest) != 1 || len(r.Fewest[0].Keys) != tt.fewest || !r.FewestProven {
				t.Errorf("fewest %v, proven %v; want %d keys", r.Fewest, r.FewestProven, tt.fewest)
			}
		})
	}
}

func BenchmarkLargeQuorums(b *testing.B) {
	for _, tt := range councils {
		c := checker(tt.world)
		b.Run(tt.name, func(b *testing.B) {
			for b.Loop() {
				find(b, c, "a", "", who.Query{})
			}
		})
	}
}

func TestProposalsReachAnyDepth(t *testing.T) {
	const length = 300
	name := func(i int) string { return fmt.Sprintf("m%c%c@active", 'a'+i/26, 'a'+i%26) }
	world := name(length) + " = A"
	for i := range length {
		world += fmt.Sprintf("; %s = %s", name(i), name(i+1))
	}
	r := find(t, checker(world).Limit(limits.RequestWork), name(0), "", who.Query{})
	if !r.Complete || len(r.Sets) != 0 || spellWays(r.Msig) != "A" {
		t.Fatalf("%+v", r)
	}
	confirm(t, checker(world), antelope.MustLevel(name(0)), r.Msig[0])
}

func TestLimitIsExact(t *testing.T) {
	c := checker(sketch.Council(3, 6, "#1"))
	if r := find(t, c, "a", "", who.Query{Limit: 20}); !r.Complete || len(r.Sets) != 20 {
		t.Errorf("at the limit: %d ways, complete %v", len(r.Sets), r.Complete)
	}
	if r := find(t, c, "a", "", who.Query{Limit: 19}); r.Complete || len(r.Sets) != 19 {
		t.Errorf("over the limit: %d ways, complete %v", len(r.Sets), r.Complete)
	}
}

// Wherever the work ends, what is listed is true and the rest is not denied.
func TestOutOfWorkSaysSo(t *testing.T) {
	c := checker("a@active = 2: b@active c@active D; b@active = 2: c@active B; c@active = A app@eosio.code")
	whole := find(t, c, "a", "", who.Query{})
	for work := int64(1); ; work += 37 {
		r := find(t, c.Limit(work), "a", "", who.Query{})
		for _, w := range slices.Concat(r.Sets, r.Msig, r.Fewest) {
			if !slices.ContainsFunc(slices.Concat(whole.Sets, whole.Msig), func(o who.Way) bool { return o.Within(w) && w.Within(o) }) {
				t.Fatalf("work %d: %s is no minimal way", work, spellWays([]who.Way{w}))
			}
		}
		if a := who.Open(c.Limit(work), antelope.MustLevel("a@active")).Can(who.Holder{Everyone: true}); a.Verdict == who.No {
			t.Fatalf("work %d: nobody can sign", work)
		}
		if r.Complete {
			if spellWays(r.Sets) != spellWays(whole.Sets) || spellWays(r.Msig) != spellWays(whole.Msig) {
				t.Fatalf("work %d: complete, with ways missing", work)
			}
			return
		}
		if r.Stopped != who.OutOfWork || r.Verdict == who.No {
			t.Fatalf("work %d: stopped %q, verdict %s", work, r.Stopped, r.Verdict)
		}
	}
}

func TestApprovers(t *testing.T) {
	for world, want := range map[string]string{
		"a@active = A":                       "[a@active]",
		"a@active = 2: b@active c@owner;b;c": "[b@active c@owner]",
		"a@active = 2: A b@active;b":         "[a@active]",
		"a@active = A b@active;b":            "[a@active b@active]",
		"a@active = p@active; p@active = 2: b@active c@active p@eosio.code;b;c": "[b@active c@active]",
		"a@active = 2: b@active 10s;b":                                          "[a@active b@active]",
	} {
		got, err := who.Approvers(checker(world), []antelope.Action{{Authorization: []antelope.Level{antelope.MustLevel("a@active")}}})
		if err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: %v, %v; want %s", world, got, err, want)
		}
	}
}
