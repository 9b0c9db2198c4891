package rows

import (
	"slices"

	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// fillSecondary proves the head of a gap in a secondary index.
func (l *lookup) fillSecondary(ix tables.Index, gap stretch) error {
	if exists, err := l.visible(ix); !exists {
		return err
	}
	if run := runAt(gap.head, gap.way); gap.head != run.head || run.holds(gap.tail) {
		return l.readRun(ix, gap.through(run.tail), 1)
	}
	if size := l.pageSize(ix, gap); size > firstPage {
		if err := l.readAhead(ix, gap, size); failed(err) || l.covers(ix, gap.head) {
			return err
		}
	}
	run, err := l.firstRun(ix, gap)
	if run.empty() || l.covers(ix, run.head) {
		return err
	}
	return l.readRun(ix, run, 1)
}

// visible reports whether an index has a table. It fails if the node would pass over its entries in silence.
func (l *lookup) visible(ix tables.Index) (exists bool, err error) {
	table, _ := ix.RowsTable()
	ids := slices.Compact([]tables.ID{ix.ID, table})
	found := make([]bool, len(ids))
	err = each(len(ids), func(i int) (err error) {
		_, found[i], err = l.header(ids[i])
		return err
	})
	switch {
	case err != nil:
		return false, err
	case !found[0]:
		return false, l.learn(ix, whole(ix.Kind))
	case slices.Contains(found, false):
		return false, errOrphan
	}
	return true, nil
}

// firstRun proves s empty up to its first entry's value, and returns the part of s that has that value.
func (l *lookup) firstRun(ix tables.Index, s stretch) (stretch, error) {
	start, err := l.page(ix, s, 0, 0)
	switch {
	case err != nil:
		return stretch{}, err
	case !start.more:
		return stretch{}, l.learn(ix, s)
	case ix.Kind.IsFloat():
		return l.closeIn(ix, s, start.next.Data)
	}
	run := runAt(ix.Kind.Place(start.next), s.way)
	return s.from(run.head).through(run.tail), l.learn(ix, s.before(run.head))
}

// readAhead tries to prove the first entries of a gap all at once: it reads the run of
// each value that a page is likely to have, and then has the node count the entries.
func (l *lookup) readAhead(ix tables.Index, gap stretch, size int) error {
	p, r, err := l.pageAndRecipe(ix, gap, size)
	if err != nil {
		return err
	}
	places := r.places(ix.Kind, p.rows, gap)
	if places == nil {
		if places, err = l.countOut(ix, gap, min(len(p.rows), blindPage)); err != nil {
			return err
		}
	}
	var runs []stretch
	lengths := map[stretch]int{}
	for _, place := range places {
		run := runAt(place, gap.way)
		lengths[run]++
		if lengths[run] == 1 && gap.holds(run.head) {
			runs = append(runs, run)
		}
	}
	shown := gap
	if p.more || len(places) < len(p.rows) {
		if len(runs) < 2 {
			return nil
		}
		runs = runs[:len(runs)-1] // the last may go on
		shown = gap.through(runs[len(runs)-1].tail)
	}
	err = each(len(runs), func(i int) error { return l.readRun(ix, runs[i], lengths[runs[i]]) })
	if err != nil {
		return err
	}
	n := l.count(ix, shown, limits.TablePageRows)
	if p, err = l.page(ix, shown, n, 0); err != nil || p.more || len(p.rows) != n {
		return err
	}
	return l.learn(ix, shown)
}
