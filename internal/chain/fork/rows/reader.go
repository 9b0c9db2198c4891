package rows

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
)

// A Reader is a [store.Reader] of the keys for which [tables.Holds] is true. Every
// error of its own is an [*UnknownError]. It is safe for concurrent use.
type Reader struct {
	store.Reader
	node Node

	mu      sync.Mutex // never held across a request or a visit
	headers map[antelope.Name]proved[tables.Table]
	indexes map[tables.Index]*index
	guesses []string
	report  func(guess string)
}

// New returns a reader of a node's tables. It asks nothing yet.
func New(node Node) *Reader {
	r := &Reader{node: node, headers: map[antelope.Name]proved[tables.Table]{}, indexes: map[tables.Index]*index{}}
	r.Reader = tables.ReaderOf(source{r})
	return r
}

// Guesses says, in sentences, what the reader has so far assumed without proof. The list only grows.
func (r *Reader) Guesses() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.guesses)
}

// OnGuess has report called with each later guess, before the read returns. It must not use the reader.
func (r *Reader) OnGuess(report func(sentence string)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.report = report
}

// guess notes a guess. The lock is held.
func (r *Reader) guess(sentence string) {
	if slices.Contains(r.guesses, sentence) {
		return
	}
	r.guesses = append(r.guesses, sentence)
	if r.report != nil {
		r.report(sentence)
	}
}

// Prefetch reads rows that are likely to be wanted, and the headers of their tables,
// all at once. A failure is left for the read that needs the row.
func (r *Reader) Prefetch(rows ...tables.RowID) {
	_ = each(2*len(rows), func(i int) (err error) {
		row := rows[i/2]
		if i%2 == 0 {
			_, _, err = tables.Get(r, row.ID, row.Primary)
		} else {
			_, _, err = tables.Describe(r, row.ID)
		}
		return err
	})
}

// locked returns what read finds in the reader's memory.
func locked[T any](r *Reader, read func() T) T {
	r.mu.Lock()
	defer r.mu.Unlock()
	return read()
}

// source is a Reader as package tables sees it.
type source struct{ r *Reader }

func (s source) Table(id tables.ID) (tables.Table, bool, error) {
	table, ok, err := (&lookup{Reader: s.r}).header(id)
	return table, ok, unknown(tables.Index{ID: id}, err)
}

func (s source) Tables(low, high tables.ID, way store.Direction, visit func(tables.Table) error) error {
	l := &lookup{Reader: s.r}
	next := func(rest stretch) (tables.Place, tables.Table, error) {
		place, table, err := l.firstHeader(low.Code, rest)
		return place, table, unknown(tables.Index{ID: tables.ID{Code: low.Code}}, err)
	}
	return scan(between(headerPlace(low), headerPlace(high), way), next, func(table tables.Table) error {
		l.requests.Store(0)
		return visit(table)
	})
}

func (s source) Entry(ix tables.Index, primary uint64) (row tables.Row, ok bool, err error) {
	l := &lookup{Reader: s.r}
	if ix.Kind == tables.Primary {
		row, ok, err = l.row(ix.ID, primary)
	} else {
		row, ok, err = l.entry(ix, primary)
	}
	return row, ok, unknown(ix, err)
}

func (s source) Entries(ix tables.Index, low, high tables.Place, way store.Direction, visit func(tables.Row) error) error {
	l := &lookup{Reader: s.r}
	next := func(rest stretch) (tables.Place, tables.Row, error) {
		place, row, err := l.firstEntry(ix, rest)
		return place, row, unknown(ix, err)
	}
	return scan(between(low, high, way), next, func(row tables.Row) error {
		l.requests.Store(0)
		return visit(row)
	})
}

func (s source) Unplaced(ix tables.Index, primary uint64) error {
	return unknown(ix, fmt.Errorf("the node cannot show where the entry of row %d stands, nor so its neighbours", primary))
}

func (source) Unbounded(from tables.ID) error {
	return &UnknownError{from, errors.New("a node shows only one index, or one contract's list of tables, at a time")}
}

// scan visits what first finds in s, and then in the rest of s, until it finds no place.
func scan[V any](s stretch, first func(stretch) (tables.Place, V, error), visit func(V) error) error {
	for !s.empty() {
		place, value, err := first(s)
		if place == "" {
			return err
		}
		if err := visit(value); errors.Is(err, store.ErrStop) {
			return nil
		} else if err != nil {
			return err
		}
		s = s.after(place)
	}
	return nil
}

// walk scans an index as part of a lookup.
func (l *lookup) walk(ix tables.Index, s stretch, visit func(tables.Row) error) error {
	next := func(rest stretch) (tables.Place, tables.Row, error) { return l.firstEntry(ix, rest) }
	return scan(s, next, visit)
}

// first returns the first value in s, or no place. It has fill prove the head of each gap on
// the way there. What fill fails to prove further on is no failure yet.
func first[V any](r *Reader, known proved[V], s stretch, fill func(gap stretch) error) (place tables.Place, value V, err error) {
	for {
		gap := locked(r, func() stretch {
			gap := known.gap(s)
			for p, v := range known.within(s) {
				if gap.empty() || s.precedes(p, gap.head) {
					place, value = p, v
				}
				break
			}
			return gap
		})
		if place != "" || gap.empty() {
			return place, value, nil
		}
		err := fill(gap)
		if locked(r, func() bool { return known.covers(gap.head) }) {
			continue
		}
		if err == nil {
			err = errChanged // its answers do not fit together
		}
		return "", value, err
	}
}
