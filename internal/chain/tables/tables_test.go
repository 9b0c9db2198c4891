package tables

import (
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

var (
	app, alice, bob = antelope.MustName("app"), antelope.MustName("alice"), antelope.MustName("bob")

	items = ID{app, alice, antelope.MustName("items")}
)

type ledger struct {
	*store.Overlay
	t   testing.TB
	ram map[antelope.Name]int64
}

func (l ledger) State() store.Writer { return l.Overlay }

func (l ledger) ChargeRAM(payer antelope.Name, delta int64) error {
	l.ram[payer] += delta
	if l.ram[payer] == 0 {
		delete(l.ram, payer)
	}
	return nil
}

func (l ledger) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

func withLedger(t testing.TB, test func(l ledger)) {
	s, err := store.Open(store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	rollBack := errors.New("done")
	if _, err := s.Update(func(o *store.Overlay) error {
		test(ledger{o, t, map[antelope.Name]int64{}})
		return rollBack
	}); !errors.Is(err, rollBack) {
		t.Fatal(err)
	}
}

func double(x float64) []byte { return binary.LittleEndian.AppendUint64(nil, math.Float64bits(x)) }

func TestRAM(t *testing.T) {
	for kind, cost := range map[Kind]int64{Index64: 128, Index128: 144, Index256: 160, IndexDouble: 128, IndexLongDouble: 144} {
		withLedger(t, func(l ledger) {
			want := func(ram map[antelope.Name]int64) {
				t.Helper()
				if !maps.Equal(l.ram, ram) {
					t.Errorf("kind %d: RAM is %v, want %v", kind, l.ram, ram)
				}
			}
			rows, index := Index{ID: items}, Index{items, kind}
			row, entry := Row{Primary: 1, Payer: alice, Data: []byte("abc")}, Row{Primary: 1, Payer: bob, Data: make([]byte, kind.KeySize())}
			l.must(errors.Join(rows.Insert(l, row), index.Insert(l, entry)))
			want(map[antelope.Name]int64{alice: 112 + 115, bob: cost})
			row, err := rows.Update(l, row, app, []byte("abcde"))
			l.must(err)
			want(map[antelope.Name]int64{alice: 112, app: 117, bob: cost})
			l.must(rows.Remove(l, row))
			want(map[antelope.Name]int64{alice: 112, bob: cost})
			l.must(index.Remove(l, entry))
			want(nil)
			if key, _, _ := store.First(l, nil, nil); key != nil {
				t.Errorf("key %x is left", key)
			}
		})
	}
}

func TestIndexFollowsAModel(t *testing.T) {
	values := []float64{math.Inf(-1), -2, -1e-300, math.Copysign(0, -1), 0, 5e-324, 1, 1.5, math.Inf(1)}
	value := func(row Row) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(row.Data)) }
	same := func(a, b Row) bool {
		return a.Primary == b.Primary && a.Payer == b.Payer && slices.Equal(a.Data, b.Data)
	}
	random := rand.New(rand.NewPCG(1, 2))
	withLedger(t, func(l ledger) {
		ix, model := Index{items, IndexDouble}, map[uint64]Row{}
		l.must(Index{items, IndexLongDouble}.Insert(l, Row{Primary: 1, Payer: app, Data: make([]byte, 16)}))
		for range 500 {
			row := Row{Primary: random.Uint64N(12) << 60, Payer: []antelope.Name{alice, bob}[random.IntN(2)], Data: double(values[random.IntN(len(values))])}
			old, exists := model[row.Primary]
			model[row.Primary] = row
			switch {
			case !exists:
				l.must(ix.Insert(l, row))
			case random.IntN(2) == 0:
				_, err := ix.Update(l, old, row.Payer, row.Data)
				l.must(err)
			default:
				l.must(ix.Remove(l, old))
				delete(model, row.Primary)
			}
			want := slices.SortedFunc(maps.Values(model), func(a, b Row) int {
				return cmp.Or(cmp.Compare(value(a), value(b)), cmp.Compare(a.Primary, b.Primary))
			})
			var up, down []Row
			for row, ok, _ := ix.Next(l, ix.Start()); ok; row, ok, _ = ix.Next(l, ix.After(row)) {
				up = append(up, row)
			}
			for row, ok, _ := ix.Previous(l, ix.End()); ok; row, ok, _ = ix.Previous(l, ix.Before(row)) {
				down = slices.Insert(down, 0, row)
			}
			if !slices.EqualFunc(up, want, same) || !slices.EqualFunc(down, want, same) {
				t.Fatalf("upwards %v, downwards %v, want %v", up, down, want)
			}
			if ram, err := Verify(l); err != nil || !maps.Equal(ram, l.ram) {
				t.Fatalf("Verify = %v, %v; charged %v", ram, err, l.ram)
			}
		}
	})
}

func TestVerifyFindsDamage(t *testing.T) {
	ix, entry := Index{items, IndexDouble}, Row{Primary: 1, Payer: bob, Data: double(1)}
	for _, test := range []struct {
		want   string
		damage func(store.Writer)
	}{
		{"disagrees with itself", func(w store.Writer) { w.Delete(ix.Before(entry)) }},
		{"disagrees with itself", func(w store.Writer) { w.Delete(ix.entryKey(1)) }},
		{"no header", func(w store.Writer) { w.Delete(items.headerKey()) }},
		{"counts 2 entries but has 1", func(w store.Writer) { w.Set(items.headerKey(), Table{Count: 2}.encode()) }},
		{"is damaged", func(w store.Writer) { w.Set(ix.entryKey(1), make([]byte, 9)) }},
		{"is damaged", func(w store.Writer) { w.Set([]byte{orderPrefix}, nil) }},
	} {
		withLedger(t, func(l ledger) {
			l.must(ix.Insert(l, entry))
			test.damage(l)
			if _, err := Verify(l); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}
