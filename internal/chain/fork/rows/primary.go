package rows

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

const (
	// firstPage is the size of a scan's first page, which often is all that it wants.
	firstPage = 2
	// growth is how many entries a scan reads ahead for each that it has passed.
	growth = 3
	// blindPage bounds a page whose keys cannot be guessed. Learning the nth costs n rows.
	blindPage = 16
)

func rowPlace(primary uint64) tables.Place { return tables.Primary.Place(tables.Row{Primary: primary}) }

func (l *lookup) row(id tables.ID, primary uint64) (row tables.Row, ok bool, err error) {
	place, row, err := l.firstEntry(tables.Index{ID: id}, point(rowPlace(primary)))
	return row, place != "", err
}

func (l *lookup) firstEntry(ix tables.Index, s stretch) (tables.Place, tables.Row, error) {
	return first(l.Reader, l.index(ix).proved, s, func(gap stretch) error { return l.fill(ix, gap) })
}

// fill proves the head of a gap in an index. What the node refuses to show is empty
// only if it also lists no such table.
func (l *lookup) fill(ix tables.Index, gap stretch) (err error) {
	switch table, _ := ix.RowsTable(); {
	case l.isAbsent(ix.ID):
		return l.learn(ix, whole(ix.Kind))
	case ix.Kind != tables.Primary:
		err = l.fillSecondary(ix, gap)
	case table != ix.ID:
		err = errLongName
	case gap.head == gap.tail:
		err = l.find(ix, gap.head)
	default:
		err = l.fillRows(ix, gap)
	}
	if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Name != "" {
		// Only its words are kept, lest its code be taken for the fork's own verdict.
		err = errors.New("the node refuses to show it: " + refusal.Error())
	} else if !errors.Is(err, errLongName) {
		return err
	}
	switch _, exists, headerErr := l.header(ix.ID); {
	case headerErr != nil:
		return headerErr
	case exists:
		return err
	}
	return l.learn(ix, whole(ix.Kind))
}

// find proves one place among the rows.
func (l *lookup) find(ix tables.Index, place tables.Place) error {
	if l.covers(ix, place) {
		return nil
	}
	for attempt := range attempts {
		p, err := l.page(ix, point(place), 1, attempt)
		switch {
		case err != nil:
			return err
		case len(p.rows) == 1:
			p.rows[0].Primary = place.Primary()
			return l.learn(ix, point(place), p.rows[0])
		case !p.more:
			return l.learn(ix, point(place))
		}
	}
	return errSlow
}

// pageSize grows with the length of the scan that has come to a gap.
func (l *lookup) pageSize(ix tables.Index, gap stretch) int {
	known := l.index(ix)
	passed := locked(l.Reader, func() int { return known.behind(gap, limits.ForkReadAhead) })
	return min(max(growth*passed, firstPage), limits.ForkReadAhead)
}

// fillRows reads a page, and proves its keys.
func (l *lookup) fillRows(ix tables.Index, gap stretch) error {
	var start, p page
	err := together(
		func() (err error) { start, err = l.page(ix, gap, 0, 0); return err },
		func() (err error) { p, err = l.page(ix, gap, l.pageSize(ix, gap), 0); return err },
	)
	if err != nil {
		return err
	}
	if !start.more {
		return l.learn(ix, gap)
	}
	keys := keysLike(start.next.Primary, p.rows, gap)
	if keys == nil {
		if len(p.rows) > blindPage {
			if p, err = l.page(ix, gap, blindPage, 0); err != nil {
				return err
			}
		}
		if keys, err = l.countOut(ix, gap, len(p.rows)); err != nil {
			return err
		}
	}
	if err := l.findAll(ix, keys, gap.way); err != nil {
		return err
	}
	// No more rows lie before next_key than the page has. If as many are known there, that is all.
	shown := gap
	if p.more {
		shown = gap.before(rowPlace(p.next.Primary))
	}
	if len(p.rows) > 0 && l.count(ix, shown, len(p.rows)+1) == len(p.rows) {
		return l.learn(ix, shown)
	}
	if p.more {
		shown = gap.through(rowPlace(p.next.Primary))
	}
	gaps := l.gaps(ix, shown)
	return each(len(gaps), func(i int) error { return l.findFirst(ix, gaps[i]) })
}

// findFirst proves s as far as its first row. It needs no guess, and no time on the node.
func (l *lookup) findFirst(ix tables.Index, s stretch) error {
	p, err := l.page(ix, s, 0, 0)
	if err != nil {
		return err
	}
	if !p.more {
		return l.learn(ix, s)
	}
	place := rowPlace(p.next.Primary)
	if err := l.learn(ix, s.before(place)); err != nil {
		return err
	}
	return l.find(ix, place)
}

// countOut returns the likely places of the first n entries of s, as next_key after pages of each shorter length.
func (l *lookup) countOut(ix tables.Index, s stretch, n int) ([]tables.Place, error) {
	places := make([]tables.Place, n)
	err := each(n, func(i int) error {
		p, err := l.page(ix, s, i, 0)
		if p.more {
			places[i] = ix.Kind.Place(p.next)
		}
		return err
	})
	return slices.DeleteFunc(places, func(p tables.Place) bool { return p == "" }), err
}

// findAll proves places among the rows. Consecutive ones take a single request,
// since as many rows as there are keys between two bounds must have those keys.
func (l *lookup) findAll(ix tables.Index, places []tables.Place, way store.Direction) error {
	var groups [][]tables.Place
	var expected tables.Place
	for _, place := range places {
		if place != expected {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], place)
		expected, _ = place.Step(way)
	}
	return each(len(groups), func(i int) error {
		group := groups[i]
		s := stretch{group[0], group[len(group)-1], way}
		if len(group) > 1 && len(l.gaps(ix, s)) > 0 {
			p, err := l.page(ix, s, len(group), 0)
			if err != nil {
				return err
			}
			if len(p.rows) == len(group) {
				for j, place := range group {
					p.rows[j].Primary = place.Primary()
				}
				return l.learn(ix, s, p.rows...)
			}
		}
		return each(len(group), func(j int) error { return l.find(ix, group[j]) })
	})
}
