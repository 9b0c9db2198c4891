package rows

import (
	"bytes"
	"slices"
	"sort"

	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// shortRun is how many entries of a run are asked for before all that a page holds.
const shortRun = 32

// A listing is the rows of the first entries of a stretch, with none skipped between them.
type listing struct {
	of       stretch
	rows     []tables.Row // with the payers of the entries, and no keys
	complete bool
	// doubted is set if the node came to the end, yet would not show that it had skipped nothing.
	doubted bool
}

// list lists up to limit entries. An entry whose row is gone uses up the limit and shows
// nothing, so only a page that is full is known to have skipped none.
func (l *lookup) list(ix tables.Index, s stretch, limit, attempt int) (listing, error) {
	known := l.index(ix)
	before := locked(l.Reader, func() listing { return known.listings[s] })
	if before.complete || len(before.rows) >= limit {
		return before, nil
	}
	p, err := l.page(ix, s, limit, attempt)
	ended := !p.more
	for again := false; err == nil && len(p.rows) < limit; again = true {
		if again {
			limit /= 2
		}
		limit = min(limit, len(p.rows))
		p, err = l.page(ix, s, limit, attempt)
	}
	if err != nil {
		return listing{}, err
	}
	found := listing{of: s, rows: p.rows, complete: !p.more, doubted: ended && p.more}
	if !found.complete && len(found.rows) < len(before.rows) {
		found.rows = before.rows
	}
	return locked(l.Reader, func() listing {
		known.listings[s] = found
		return found
	}), nil
}

// readRun proves the head of s, which lies within one run, and about want entries from there on.
// A bound holds no primary key, so a run can be read only from its two ends.
func (l *lookup) readRun(ix tables.Index, s stretch, want int) error {
	run := runAt(s.head, s.way)
	if s.head != run.head && s.head != s.tail {
		want = l.pageSize(ix, s)
	}
	reason := errSlow
	for attempt := range attempts {
		for _, limit := range []int{min(want, limits.TablePageRows), shortRun, limits.TablePageRows} {
			for _, side := range bothWays(run) {
				if side != run && limit < shortRun {
					continue
				}
				found, err := l.list(ix, side, limit, attempt)
				if err == nil {
					err = l.prove(ix, found, s, want)
				}
				switch {
				case err != nil || l.covers(ix, s.head):
					return err
				case found.doubted:
					reason = errOrphan
				case len(found.rows) > 0 && reason != errOrphan:
					reason = errDeep
				}
			}
		}
	}
	return reason
}

// prove learns the entries of a listing that lie around the head of s, if it reaches that far.
func (l *lookup) prove(ix tables.Index, found listing, s stretch, want int) error {
	run, n := runAt(s.head, s.way), len(found.rows)
	// position turns a number in the order of s into one in the order of the listing.
	position := func(i int) int { return i }
	hasHead, hasTail := true, found.complete
	if found.of != run {
		position = func(i int) int { return n - 1 - i }
		hasHead, hasTail = hasTail, hasHead
	}
	table, _ := ix.RowsTable()
	var err error
	next := sort.Search(n, func(i int) bool {
		var primary uint64
		if err == nil {
			primary, err = l.likelyKey(table, found.rows[position(i)].Data)
		}
		return !s.precedes(s.head.WithPrimary(primary), s.head)
	})
	if err != nil || next == n && !hasTail {
		return err
	}
	if isZero(ix.Kind, s.head) {
		want = min(want, blindPage)
	}
	start, end := max(next-1, 0), min(next+want, n)
	entries, errs := make([]tables.Row, end-start), make([]error, end-start)
	err = each(len(entries), func(i int) error {
		entries[i], errs[i] = l.identify(ix, found, position(start+i))
		return errs[i]
	})
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		entries, hasTail = entries[:i], false
	}
	shown := run
	for i, entry := range entries {
		if i > 0 && !s.precedes(ix.Kind.Place(entries[i-1]), ix.Kind.Place(entry)) {
			return errKey
		}
	}
	fromHead, toTail := hasHead && next == 0, hasTail && end == n
	if len(entries) == 0 && (!fromHead || !toTail) {
		return err
	}
	if !fromHead {
		shown = shown.from(ix.Kind.Place(entries[0]))
	}
	if !toTail {
		shown = shown.through(ix.Kind.Place(entries[len(entries)-1]))
	}
	if conflict := l.learn(ix, shown, entries...); conflict != nil {
		return conflict
	}
	return err
}

// identify returns the entry behind the ith row of a run's listing.
func (l *lookup) identify(ix tables.Index, found listing, i int) (entry tables.Row, err error) {
	table, _ := ix.RowsTable()
	entry = ix.Kind.At(found.of.head)
	entry.Payer = found.rows[i].Payer
	if entry.Primary, err = l.keyOf(table, found.rows[i].Data); err != nil {
		return entry, err
	}
	if isZero(ix.Kind, found.of.head) && !l.covers(ix, ix.Kind.Place(entry)) {
		entry.Data, err = l.signedZero(ix, found.of, i)
	}
	return entry, err
}

// signedZero tells 0 from -0, which share a run, by the next_key after i rows. A node that
// runs out of time at the last of those gives that row's instead, so it must say the same twice.
func (l *lookup) signedZero(ix tables.Index, run stretch, i int) ([]byte, error) {
	answers := make([][]byte, min(i+1, 2))
	err := each(len(answers), func(n int) error {
		p, err := l.page(ix, run, i, attempts+n)
		if p.more && len(p.rows) == i && isZero(ix.Kind, ix.Kind.Place(p.next)) {
			answers[n] = p.next.Data
		}
		return err
	})
	if err == nil && (answers[0] == nil || !bytes.Equal(answers[0], answers[len(answers)-1])) {
		err = errSlow
	}
	return answers[0], err
}
