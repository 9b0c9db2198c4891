package server

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/nodejson"
	"github.com/topi-auth/topi/internal/wireabi"
)

// wireTableParams are the fields of get_table_rows on today's Wire.
type wireTableParams struct {
	JSON       flag          `json:"json"`
	Code       antelope.Name `json:"code"`
	Table      antelope.Name `json:"table"`
	Scope      text          `json:"scope"`
	Find       text          `json:"find"`
	IndexName  text          `json:"index_name"`
	Lower      text          `json:"lower_bound"`
	Upper      text          `json:"upper_bound"`
	Limit      count         `json:"limit"`
	Reverse    flag          `json:"reverse"`
	ShowPayer  flag          `json:"show_payer"`
	ValuesOnly flag          `json:"values_only"`
}

// wireKeys spells a table's keys. The store has every row in a scope, so an
// unscoped table is the one in its contract's own, which its keys do not show.
type wireKeys struct {
	wireabi.Key
	json  bool
	scope []byte // the start of every key that is asked about; nil for every scope
}

const scopeSize, wholeKeySize = 8, 16

func newWireKeys(v *ledger.View, p *wireTableParams) (wireKeys, error) {
	stored, err := v.ABI(p.Code)
	if err != nil {
		return wireKeys{}, err
	}
	table := wireabi.Read(stored.Raw).Table(p.Table)
	if table == nil {
		return wireKeys{}, fault.ContractTableQuery.Errorf("the ABI of %s is not in the layout of today's Wire, so its tables cannot be read", p.Code)
	}
	k := wireKeys{Key: table.Key(), json: bool(p.JSON)}
	switch {
	case k.Unscoped:
		k.scope = binary.BigEndian.AppendUint64(nil, uint64(p.Code))
	case p.Scope != "":
		scope, err := table.ParseScope(string(p.Scope))
		if err != nil {
			return k, fault.ChainType.Errorf("scope: %w", err)
		}
		k.scope = binary.BigEndian.AppendUint64(nil, scope)
	case p.Find != "":
		return k, fault.ContractTableQuery.Errorf("find needs a scope, as the table %s is scoped", p.Table)
	}
	return k, nil
}

var errOutsideScope = errors.New("it is outside the scope")

// parse reads a bound: an object of the key's fields, or hexadecimal. That is
// the whole key after 0x or with json off, and otherwise the part within the scope.
func (k wireKeys) parse(bound text) ([]byte, error) {
	s := strings.TrimSpace(string(bound))
	if k.json && strings.HasPrefix(s, "{") {
		return k.parseObject(s)
	}
	digits, tagged := strings.CutPrefix(s, "0x")
	key, err := hex.DecodeString(digits)
	switch {
	case err != nil || s == "":
		return nil, errors.New("it is neither hexadecimal nor, with json on, an object of the key's fields")
	case k.Unscoped || k.json && !tagged:
		return slices.Concat(k.scope, key), nil
	case !bytes.HasPrefix(key, k.scope):
		return nil, errOutsideScope
	}
	return key, nil
}

func (k wireKeys) parseObject(object string) ([]byte, error) {
	var given map[string]text
	if err := json.Unmarshal([]byte(object), &given); err != nil {
		return nil, err
	}
	key := slices.Clone(k.scope)
	for _, f := range k.fields() {
		value, ok := given[f.Field]
		if !ok {
			return nil, fmt.Errorf("it has no %q", f.Field)
		}
		n, err := strconv.ParseUint(string(value), 10, 64)
		if f.Type == "name" {
			var name antelope.Name
			name, err = antelope.ParseName(string(value))
			n = uint64(name)
		}
		if err != nil {
			return nil, fmt.Errorf("its %q is not of type %s", f.Field, f.Type)
		}
		key = binary.BigEndian.AppendUint64(key, n)
	}
	return key, nil
}

// fields are those of a key as JSON shows it.
func (k wireKeys) fields() []wireabi.Key {
	if k.scope == nil {
		return []wireabi.Key{{Field: "scope", Type: "name"}, k.Key}
	}
	return []wireabi.Key{k.Key}
}

// spell returns a key as a bound: an object if it can be one, else hexadecimal.
func (k wireKeys) spell(key []byte) string {
	if k.json && len(key) == wholeKeySize {
		b, rest := []byte{'{'}, key[len(k.scope):]
		for i, f := range k.fields() {
			field, _ := json.Marshal(f.Field) // a string always marshals
			b = append(append(b, field...), ':')
			n := binary.BigEndian.Uint64(rest[8*i:])
			if f.Type == "name" {
				b = strconv.AppendQuote(b, antelope.Name(n).String())
			} else {
				b = nodejson.AppendUint(b, n)
			}
			b = append(b, ',')
		}
		return string(b[:len(b)-1]) + "}"
	}
	if k.Unscoped {
		key = key[scopeSize:]
	}
	if k.json {
		return "0x" + hex.EncodeToString(key)
	}
	return hex.EncodeToString(key)
}

func (k wireKeys) span(p *wireTableParams) (q tables.SpanRequest, err error) {
	q = tables.SpanRequest{Code: p.Code, Table: p.Table, Lower: k.scope, Limit: uint32(p.Limit), Reverse: bool(p.Reverse)}
	if k.scope != nil {
		q.Upper = store.PrefixEnd(k.scope)
	}
	for _, bound := range []struct {
		field string
		text  text
		into  *[]byte
	}{{"lower_bound", p.Lower, &q.Lower}, {"upper_bound", p.Upper, &q.Upper}, {"find", p.Find, &q.Lower}} {
		if bound.text == "" {
			continue
		}
		if *bound.into, err = k.parse(bound.text); err != nil {
			kind := fault.ParseError // on which Wire's SDK reads the whole scope instead
			if errors.Is(err, errOutsideScope) {
				kind = fault.ContractTableQuery
			}
			return q, kind.Errorf("%s %.100q cannot be used: %w", bound.field, bound.text, err)
		}
	}
	if p.Find != "" {
		q.Upper, q.Limit = store.After(q.Lower), 1
	}
	return q, nil
}

func getWireTableRows(c *call, v *ledger.View) error {
	p := &wireTableParams{JSON: true, Limit: 50}
	if err := params(c, p); err != nil {
		return err
	}
	compiled, typ, err := tableType(v, p.Code, p.Table)
	switch {
	case err != nil:
		return err
	case p.Find != "" && (p.Lower != "" || p.Upper != ""):
		return fault.ContractTableQuery.Errorf("find cannot go with lower_bound or upper_bound")
	case p.IndexName != "" && p.IndexName != "0" && p.IndexName != "1":
		return fault.ContractTableQuery.Errorf("in the wire-current dialect, topi reads tables by their primary key only")
	}
	keys, err := newWireKeys(v, p)
	if err != nil {
		return err
	}
	q, err := keys.span(p)
	if err != nil {
		return err
	}
	rows, next, err := tables.Span(v.Reader(), q)
	if err != nil {
		return err
	}
	c.raw(`{"rows":[`)
	for i, row := range rows {
		if len(c.out) > limits.ReplyPage { // the ABI made the rows large: end the page here
			next = row.Key
			if q.Reverse {
				next = rows[i-1].Key
			}
			break
		}
		var decoded []byte
		if p.JSON {
			decoded, _ = compiled.AppendJSON(nil, typ, row.Data, antelope.WireCurrent) // Wire shows what does not fit as hexadecimal
		}
		c.comma()
		c.wireRow(p, keys, row, decoded)
	}
	c.boolean(`],"more":`, next != nil)
	nextKey := ""
	if next != nil {
		nextKey = keys.spell(next)
	}
	c.text(`,"next_key":`, nextKey)
	c.raw("}")
	return nil
}

func (c *call) wireRow(p *wireTableParams, keys wireKeys, row tables.KeyedRow, decoded []byte) {
	value := string(decoded)
	if value == "" {
		value = `"` + hex.EncodeToString(row.Data) + `"`
	}
	if p.ValuesOnly {
		c.raw(value)
		return
	}
	key := keys.spell(row.Key)
	if keys.json {
		c.raw(`{"key":` + key)
	} else {
		c.text(`{"key":`, key)
	}
	c.raw(`,"value":` + value)
	if p.ShowPayer {
		c.name(`,"payer":`, row.Payer)
	}
	c.raw("}")
}

// wireScopes answers get_table_by_scope as today's Wire does: with no payer or
// count, and with a place to go on from that reads "table:scope".
func (c *call) wireScopes(v *ledger.View, q tables.ScopesRequest) error {
	for _, bound := range []*string{&q.Lower, &q.Upper} {
		*bound = (*bound)[strings.IndexByte(*bound, ':')+1:]
	}
	page, err := tables.Scopes(v.Reader(), q)
	if err != nil {
		return err
	}
	c.raw(`{"rows":[`)
	for _, t := range page.Rows {
		c.comma()
		c.name(`{"code":`, t.Code)
		c.name(`,"scope":`, t.Scope)
		c.name(`,"table":`, t.Table)
		c.raw("}")
	}
	if page.More != "" {
		page.More = q.Table.String() + ":" + page.More
	}
	c.text(`],"more":`, page.More)
	c.raw("}")
	return nil
}
