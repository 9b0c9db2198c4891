package rows

import (
	"encoding/binary"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// headerPlace orders a contract's headers as an index would that had the scope
// for its secondary key and the table's name for its primary key.
func headerPlace(id tables.ID) tables.Place {
	return tables.Index64.Place(tables.Row{Data: binary.LittleEndian.AppendUint64(nil, uint64(id.Scope)), Primary: uint64(id.Table)})
}

func placeOfHeader(t tables.Table) tables.Place {
	return headerPlace(tables.ID{Scope: t.Scope, Table: t.Table})
}

func headerAt(code antelope.Name, p tables.Place) tables.ID {
	row := tables.Index64.At(p)
	return tables.ID{Code: code, Scope: antelope.Name(binary.LittleEndian.Uint64(row.Data)), Table: antelope.Name(row.Primary)}
}

func (l *lookup) header(id tables.ID) (table tables.Table, ok bool, err error) {
	place, table, err := l.firstHeader(id.Code, point(headerPlace(id)))
	return table, place != "", err
}

func (l *lookup) firstHeader(code antelope.Name, s stretch) (tables.Place, tables.Table, error) {
	return first(l.Reader, l.headersOf(code), s, func(gap stretch) error { return l.fillHeaders(code, gap) })
}

// fillHeaders proves the head of a gap among a contract's headers.
func (l *lookup) fillHeaders(code antelope.Name, gap stretch) error {
	known := l.headersOf(code)
	// A page cannot start within a scope. So one that is too long for a page is read from both its ends.
	back := gap.through(runAt(gap.head, gap.way).tail).reversed()
	for attempt, s := range [attempts]stretch{gap, gap, back, back} {
		err := l.readHeaders(code, s, attempt)
		if err != nil || locked(l.Reader, func() bool { return known.covers(gap.head) }) {
			return err
		}
	}
	if gap.head == gap.tail {
		return errSlow
	}
	return fmt.Errorf("the scope %q has more tables than the node lists at once", headerAt(code, gap.head).Scope)
}

type scopesReply struct {
	Rows []tables.Table `json:"rows"`
	More *string        `json:"more"`
}

// readHeaders learns what one page of get_table_by_scope proves of s.
func (l *lookup) readHeaders(code antelope.Name, s stretch, attempt int) error {
	low, high := headerAt(code, s.low()), headerAt(code, s.high())
	request := bounds{
		Code: code, Lower: decimal(low.Scope), Upper: decimal(high.Scope),
		Limit: limits.TablePageRows, Reverse: s.way == store.Descending, TimeLimit: timeLimit + attempt,
	}
	asked := stretch{runAt(s.head, s.way).head, runAt(s.tail, s.way).tail, s.way}
	if low == high && low.Table != 0 {
		request.Table, asked = low.Table, s
	}
	var reply scopesReply
	if err := l.ask("get_table_by_scope", request, &reply); err != nil {
		return err
	}
	shown, err := reply.shown(code, asked, attempt > 0)
	if err != nil {
		return err
	}
	return l.learnHeaders(code, shown.from(s.head), reply.Rows)
}

// shown checks the reply, and returns the part of asked whose headers are all in it.
func (r scopesReply) shown(code antelope.Name, asked stretch, askedBefore bool) (stretch, error) {
	if r.Rows == nil || r.More == nil {
		return stretch{}, malformed("it does not have both rows and more")
	}
	shown, rest := stretch{}, asked
	for _, table := range r.Rows {
		place := placeOfHeader(table)
		switch {
		case table.Count == 0 && table.Payer == 0:
			return stretch{}, errWire
		case table.Count == 0 || table.Payer == 0 || table.Code != code || !rest.holds(place):
			return stretch{}, malformed("a table is incomplete, out of order or not between the bounds")
		}
		shown, rest = asked.through(place), asked.after(place)
	}
	if *r.More != "" {
		return shown, nil
	}
	// The empty name is a scope too, so a page that stops in it also has an empty more.
	emptyScope := runAt(headerPlace(tables.ID{}), asked.way)
	switch {
	case !emptyScope.holds(asked.low()), shown.empty() && askedBefore:
		return asked, nil
	case shown.empty(), emptyScope.holds(shown.tail):
		return shown, nil
	case asked.way == store.Descending:
		return asked.before(emptyScope.head), nil
	}
	return asked, nil
}
