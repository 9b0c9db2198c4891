package rows_test

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

var seeds = flag.Int("seeds", 3, "how many random chains each kind of node is tried with")

// A shape is how a contract lays out a table.
type shape struct {
	id      tables.ID
	keyAt   string // "front", "back", "moving" or "nowhere"
	opaque  bool   // no value of an index is in the row
	ragged  bool   // some rows lack entries, some entries lack rows, and payers differ
	primary func(*rand.Rand) uint64
}

// An item is a row and its entries, by kind. Data is nil where there is none.
type item [tables.Kinds]tables.Row

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomValue(random *rand.Rand, kind tables.Kind) []byte {
	number := func() uint64 { return pick(random, 0, 1, random.Uint64N(6), random.Uint64(), math.MaxUint64) }
	x := pick(random, 0, math.Copysign(0, -1), 1.5, random.NormFloat64()*1e9, random.NormFloat64(), random.NormFloat64()*1e-7,
		pick(random, 1e-30, -1e-300, 5e-324, math.Inf(1), math.Inf(-1), math.MaxFloat64))
	switch kind {
	case tables.Index64:
		return words(number())
	case tables.Index128:
		return words(number(), number())
	case tables.Index256:
		return words(number(), number(), number(), number())
	case tables.IndexDouble:
		return words(math.Float64bits(x))
	}
	return float128.FromFloat64(x).Div(float128.FromInt64(pick[int64](random, 1, 1, 3))).Append(nil)
}

func (s shape) item(random *rand.Rand, primary uint64) (it item) {
	payer := pick(random, alice, bob)
	data := bytes.Repeat([]byte{7}, random.IntN(2))
	if s.keyAt != "moving" {
		data = nil
	}
	if s.keyAt == "front" || s.keyAt == "moving" {
		data = append(data, words(primary)...)
	}
	for kind := tables.Index64; kind < tables.Kinds; kind++ {
		it[kind] = tables.Row{Primary: primary, Payer: payer, Data: randomValue(random, kind)}
		if !s.opaque {
			data = append(data, it[kind].Data...)
		}
		if s.ragged {
			it[kind].Payer = pick(random, alice, bob)
			it[kind].Data = pick(random, nil, it[kind].Data, it[kind].Data, it[kind].Data)
		}
	}
	if s.keyAt == "back" {
		data = append(data, words(primary)...)
	}
	it[tables.Primary] = tables.Row{Primary: primary, Payer: payer, Data: append(data, byte(100+random.IntN(3)))}
	if s.ragged && random.IntN(25) == 0 {
		it[tables.Primary].Data = nil
	}
	return it
}

func randomShapes(random *rand.Rand, likeCDT bool) (shapes []shape) {
	for _, scope := range []string{"", "12345", "alice", "zzzzzzzzzzzzj"} {
		s := shape{id: table(scope, "items"), keyAt: pick(random, "front", "front", "back")}
		s.primary = pick(random,
			func(r *rand.Rand) uint64 { return r.Uint64N(50) },
			func(r *rand.Rand) uint64 { return r.Uint64N(50) * 0x051eb851eb851eb8 },
			func(r *rand.Rand) uint64 { return r.Uint64N(50) - 25 })
		if !likeCDT {
			s.id.Table = antelope.MustName(pick(random, "items", "items", "items", "items", "hidden", "thirteenchara"))
			s.keyAt = pick(random, "front", "back", "moving", "nowhere")
			s.opaque, s.ragged = random.IntN(3) == 0, random.IntN(2) == 0
		}
		shapes = append(shapes, s)
	}
	return shapes
}

// An operation is what one action does. It reports all that it saw.
type operation func(book) (seen []tables.Row, err error)

// emplace, modify and erase call what multi_index calls, but pass over what is missing or already there.
func emplace(id tables.ID, it item) operation {
	return eachIndex(id, it, func(b book, ix tables.Index, _ tables.Row, found bool) error {
		if found || it[ix.Kind].Data == nil {
			return nil
		}
		return ix.Insert(b, it[ix.Kind])
	})
}

func modify(id tables.ID, it item) operation {
	return eachIndex(id, it, func(b book, ix tables.Index, old tables.Row, found bool) (err error) {
		if found && it[ix.Kind].Data != nil {
			_, err = ix.Update(b, old, it[ix.Kind].Payer, it[ix.Kind].Data)
		}
		return err
	})
}

func erase(id tables.ID, it item) operation {
	return eachIndex(id, it, func(b book, ix tables.Index, old tables.Row, found bool) error {
		if !found {
			return nil
		}
		return ix.Remove(b, old)
	})
}

func eachIndex(id tables.ID, it item, do func(b book, ix tables.Index, old tables.Row, found bool) error) operation {
	return func(b book) (seen []tables.Row, err error) {
		for kind := range tables.Kinds {
			ix := indexOf(id, kind)
			old, found, err := ix.Get(b, it[tables.Primary].Primary)
			if err == nil {
				err = do(b, ix, old, found)
			}
			if err != nil {
				return nil, err
			}
			seen = append(seen, old)
		}
		return seen, nil
	}
}

func listTables(q tables.ScopesRequest) operation {
	return func(b book) (seen []tables.Row, err error) {
		page, err := tables.Scopes(b, q)
		return []tables.Row{{Data: fmt.Append(nil, page)}}, err
	}
}

func randomOperation(random *rand.Rand, s shape) (string, operation) {
	it := s.item(random, s.primary(random))
	ix, way := indexOf(s.id, tables.Kind(random.IntN(int(tables.Kinds)))), store.Direction(random.IntN(2) == 0)
	key := tables.Row{Primary: pick(random, 0, math.MaxUint64, it[0].Primary)}
	if ix.Kind != tables.Primary {
		key.Data = randomValue(random, ix.Kind)
	}
	switch random.IntN(8) {
	case 0:
		return "emplace", emplace(s.id, it)
	case 1, 2:
		return "modify", modify(s.id, it)
	case 3:
		return "erase", erase(s.id, it)
	case 4:
		return "list tables", listTables(tables.ScopesRequest{
			Code: app, Table: pick(random, 0, s.id.Table), Lower: pick(random, "", "1", "alice"), Upper: pick(random, "", "0", "alice"),
			Limit: pick[uint32](random, 1, 3, 100), Reverse: bool(way),
		})
	}
	from, steps := pick(random, ix.Start(), ix.End(), ix.Before(key), ix.After(key)), pick(random, 1, 1, 3, 40)
	return fmt.Sprintf("walk kind %d, reverse %v, from %x", ix.Kind, way, from), func(b book) ([]tables.Row, error) { return walk(b, ix, from, way, steps) }
}

type tally struct{ operations, unknown, guesses int }

// compare fills a server's tables at random, and does the same things to them and to a fork of them.
func compare(t *testing.T, seed uint64, likeCDT bool, wrap func(rows.Node) rows.Node, n *tally) {
	random := rand.New(rand.NewPCG(seed, 0))
	u, shapes := newUpstream(t), randomShapes(random, likeCDT)
	u.write(func(b book) {
		for _, s := range shapes {
			for range pick(random, 0, 1, 5, 40) {
				_, err := emplace(s.id, s.item(random, s.primary(random)))(b)
				u.Check(err)
			}
		}
	})
	reader := rows.New(wrap(u))
	truth, fork := over(u.state()), over(reader)
	for i := range 60 {
		s := pick(random, shapes...)
		name, do := randomOperation(random, s)
		// Each runs on a layer of its own, which is dropped as a failed transaction is.
		nextTruth, nextFork := over(truth), over(fork)
		want, err := do(nextTruth)
		u.Check(err)
		got, err := do(nextFork)
		n.operations++
		if isUnknown(err) {
			n.unknown++
			continue
		}
		where := fmt.Sprintf("seed %d, step %d, %s in %+v", seed, i, name, s)
		if err != nil {
			t.Fatalf("%s: %v", where, err)
		}
		guessed := false
		for j := range min(len(got), len(want)) {
			if got[j].StandIn && want[j].Data != nil {
				got[j], guessed = want[j], true
			}
		}
		if guessed && len(reader.Guesses()) == 0 {
			t.Fatalf("%s: a stand-in is not among the guesses", where)
		}
		if !slices.EqualFunc(got, want, sameRow) {
			if s.ragged && len(reader.Guesses()) > 0 && slices.ContainsFunc(got, func(r tables.Row) bool { return r.StandIn }) {
				break // it said that it took an entry to exist, and was wrong
			}
			if s.ragged && wrongAbsence(reader, got, want) {
				break
			}
			t.Fatalf("%s:\n got %v\nwant %v", where, got, want)
		}
		if !maps.Equal(nextFork.ram, nextTruth.ram) && (!guessed || !s.ragged) {
			t.Fatalf("%s: RAM is %v, want %v", where, nextFork.ram, nextTruth.ram)
		}
		truth, fork = nextTruth, nextFork
	}
	n.guesses += len(reader.Guesses())
}

// wrongAbsence reports whether an entry without a row was missed, and the reader said that it might be.
func wrongAbsence(reader *rows.Reader, got, want []tables.Row) bool {
	if len(got) != int(tables.Kinds) || len(want) != len(got) || want[tables.Primary].Data != nil {
		return false
	}
	primary := slices.MaxFunc(want, func(a, b tables.Row) int { return len(a.Data) - len(b.Data) }).Primary
	return slices.ContainsFunc(reader.Guesses(), func(guess string) bool {
		return bytes.Contains([]byte(guess), fmt.Appendf(nil, "key %d has no row", primary))
	})
}

func TestAForkShowsWhatItsNodeHolds(t *testing.T) {
	for name, test := range map[string]struct {
		hurry hurried
		exact bool // nothing may be unknown or guessed in tables of multi_index
	}{
		"topi":                     {hurried{after: math.MaxInt}, true},
		"Spring, one row a page":   {hurried{after: 1}, false},
		"Spring, seven":            {hurried{after: 7}, false},
		"Leap 4, five":             {hurried{after: 5, leap4: true}, false},
		"Spring, in fits":          {hurried{after: 1, fitful: true}, false},
		"Leap 4, some pages empty": {hurried{leap4: true, fitful: true}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, likeCDT := range []bool{true, false} {
				var n tally
				for seed := range uint64(*seeds) {
					compare(t, seed, likeCDT, func(node rows.Node) rows.Node {
						test.hurry.Node = node
						return test.hurry
					}, &n)
				}
				t.Logf("like multi_index: %v; %+v", likeCDT, n)
				if likeCDT && test.exact && n.unknown+n.guesses > 0 || n.unknown > n.operations/2 {
					t.Errorf("like multi_index: %v; too little is known: %+v", likeCDT, n)
				}
			}
		})
	}
}
