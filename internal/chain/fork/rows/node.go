package rows

import (
	"encoding/hex"
	"strconv"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
)

// A Node is where tables are read from. It is asked from several goroutines at once.
type Node interface {
	// Ask posts request as JSON to /v1/chain/<endpoint> and decodes the answer into
	// reply. It returns a *client.Error for a refusal.
	Ask(endpoint string, request, reply any) error
}

const (
	// timeLimit is the time_limit_ms of a request. Without one, Leap 4 stops after 10 ms.
	timeLimit = 1000
	// attempts is how often a question is put to a node that runs out of time.
	attempts = 4
)

// A lookup is one call of the Reader, with its budget of requests.
type lookup struct {
	*Reader
	requests atomic.Int32
}

func (l *lookup) ask(endpoint string, request, reply any) error {
	if l.requests.Add(1) > limits.ForkLookupRequests {
		return errWork
	}
	return l.node.Ask(endpoint, request, reply)
}

// each calls do for the numbers below n, several at once. The error is that of the lowest.
func each(n int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(limits.ForkRequestsAtOnce)
	errs := make([]error, n)
	for i := range n {
		group.Go(func() error {
			errs[i] = do(i)
			return nil
		})
	}
	_ = group.Wait() // the errors are in errs
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func together(steps ...func() error) error {
	return each(len(steps), func(i int) error { return steps[i]() })
}

// decimal spells a scope so that it cannot be taken for another: a name made of digits would be.
func decimal(scope antelope.Name) string { return strconv.FormatUint(uint64(scope), 10) }

// bounds are the fields that both endpoints have.
type bounds struct {
	Code    antelope.Name `json:"code"`
	Table   antelope.Name `json:"table,omitzero"`
	Lower   string        `json:"lower_bound"`
	Upper   string        `json:"upper_bound"`
	Limit   int           `json:"limit"`
	Reverse bool          `json:"reverse,omitempty"`
	// TimeLimit differs in each attempt, since a Node may answer the same request from memory.
	TimeLimit int `json:"time_limit_ms"`
}

type rowsRequest struct {
	bounds
	Scope         string `json:"scope"`
	IndexPosition string `json:"index_position,omitempty"`
	KeyType       string `json:"key_type"`
	EncodeType    string `json:"encode_type"`
	JSON          bool   `json:"json"`
	ShowPayer     bool   `json:"show_payer"`
	// Find is ignored by nodeos. Today's Wire, which would misread the bounds, refuses it beside them.
	Find string `json:"find"`
}

type rowsReply struct {
	Rows []struct {
		Data  *string       `json:"data"`
		Payer antelope.Name `json:"payer"`
	} `json:"rows"`
	More    *bool  `json:"more"`
	NextKey string `json:"next_key"`
}

// A page is a reply of get_table_rows. Its rows have no keys.
type page struct {
	rows []tables.Row
	more bool
	// next has the key of the first entry left out, or that of the last row if
	// the node ran out of time. A floating-point key is rounded.
	next tables.Row
}

// page asks for the first entries of s. Bounds hold no primary key, so in a
// secondary index it reads the runs at both ends of s whole.
func (l *lookup) page(ix tables.Index, s stretch, limit, attempt int) (page, error) {
	request := rowsRequest{Scope: decimal(ix.Scope), ShowPayer: true, Find: "0", bounds: bounds{
		Code: ix.Code, Table: ix.Table, Limit: limit, Reverse: s.way == store.Descending, TimeLimit: timeLimit + attempt,
		Lower: ix.Kind.Bound(ix.Kind.At(s.low())), Upper: ix.Kind.Bound(ix.Kind.At(s.high())),
	}}
	request.KeyType, request.EncodeType = ix.Kind.KeyType()
	if ix.Kind != tables.Primary {
		table, position := ix.RowsTable()
		request.Table, request.IndexPosition = table.Table, strconv.Itoa(position)
	}
	var reply rowsReply
	if err := l.ask("get_table_rows", request, &reply); err != nil {
		return page{}, err
	}
	return reply.page(ix.Kind, s, limit)
}

func (r rowsReply) page(kind tables.Kind, s stretch, limit int) (page, error) {
	if r.Rows == nil || r.More == nil {
		return page{}, malformed("it does not have both rows and more")
	}
	if len(r.Rows) > limit {
		return page{}, malformed("it has more rows than were asked for")
	}
	p := page{more: *r.More}
	for _, row := range r.Rows {
		if row.Data == nil || row.Payer == 0 {
			return page{}, malformed("a row lacks its data or its payer")
		}
		data, err := hex.DecodeString(*row.Data)
		if err != nil {
			return page{}, malformed("a row is not in hexadecimal")
		}
		p.rows = append(p.rows, tables.Row{Payer: row.Payer, Data: data})
	}
	if !p.more {
		return p, nil
	}
	next, ok := kind.ParseNextKey(r.NextKey)
	if kind != tables.Primary {
		s = between(s.low().WithPrimary(0), s.high(), s.way)
	}
	if !ok || !kind.IsFloat() && !s.holds(kind.Place(next)) {
		return page{}, malformed("next_key is not a key between the bounds")
	}
	p.next = next
	return p, nil
}
