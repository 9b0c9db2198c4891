package server

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

type tableParams struct {
	JSON          flag          `json:"json"`
	Code          antelope.Name `json:"code"`
	Scope         text          `json:"scope"`
	Table         antelope.Name `json:"table"`
	Lower         text          `json:"lower_bound"`
	Upper         text          `json:"upper_bound"`
	Limit         count         `json:"limit"`
	KeyType       text          `json:"key_type"`
	IndexPosition text          `json:"index_position"`
	EncodeType    text          `json:"encode_type"`
	Reverse       flag          `json:"reverse"`
	ShowPayer     flag          `json:"show_payer"`
	TimeLimit     count         `json:"time_limit_ms"`
}

func (p *tableParams) setDefaults() { p.Limit, p.TimeLimit = 10, maxCount }

// tableABI is nil for a contract that has an account but no ABI.
func tableABI(v *ledger.View, code antelope.Name) (*abi.ABI, error) {
	compiled, err := compiledABI(v, code)
	if compiled != nil || err != nil {
		return compiled, err
	}
	account, err := v.Account(code)
	if account == nil && err == nil {
		err = fault.AccountQuery.Errorf("Fail to retrieve account for %s: there is no such account", code)
	}
	return nil, err
}

// tableType finds the type of a table's rows, which the contract's ABI must declare.
func tableType(v *ledger.View, code, table antelope.Name) (*abi.ABI, string, error) {
	compiled, err := tableABI(v, code)
	if err != nil {
		return nil, "", err
	}
	if compiled != nil {
		if typ, ok := compiled.Table(table); ok {
			return compiled, typ, nil
		}
	}
	return nil, "", fault.ContractTableQuery.Errorf("Table %s is not specified in the ABI of %s", table, code)
}

// queryRows finds a page and the type of its rows. Like nodeos, it reads a table
// that the ABI omits through a secondary index only, and has no type for it.
func queryRows(v *ledger.View, q tables.RowsRequest) (page tables.Page, compiled *abi.ABI, typ string, err error) {
	if q.ByPrimary() {
		compiled, _, err = tableType(v, q.Code, q.Table)
	} else {
		compiled, err = tableABI(v, q.Code)
	}
	if err != nil {
		return page, nil, "", err
	}
	if page, err = tables.Query(v.Reader(), q); err != nil {
		return page, nil, "", err
	}
	if compiled == nil {
		return page, nil, "", fault.UnsupportedABIVersion.Errorf("%s has no ABI", q.Code)
	}
	typ, _ = compiled.Table(q.Table)
	return page, compiled, typ, nil
}

func getTableRows(c *call, v *ledger.View, p *tableParams) error {
	if c.wireCurrent() {
		return getWireTableRows(c, v)
	}
	query := tables.RowsRequest{
		Code: p.Code, Table: p.Table, Scope: string(p.Scope), Lower: string(p.Lower), Upper: string(p.Upper),
		IndexPosition: string(p.IndexPosition), KeyType: string(p.KeyType), EncodeType: string(p.EncodeType),
		Limit: uint32(p.Limit), Reverse: bool(p.Reverse), OutOfTime: p.TimeLimit == 0,
	}
	page, compiled, typ, err := queryRows(v, query)
	if err != nil {
		return err
	}
	c.raw(`{"rows":[`)
	for i, row := range page.Rows {
		if len(c.out) > limits.ReplyPage { // the ABI made the rows large: end the page here
			page.More, page.NextKey = true, page.Key(i)
			break
		}
		c.comma()
		if p.ShowPayer {
			c.raw(`{"data":`)
		}
		if err := c.row(compiled, typ, row, bool(p.JSON)); err != nil {
			return err
		}
		if p.ShowPayer {
			c.name(`,"payer":`, row.Payer)
			c.raw("}")
		}
	}
	c.boolean(`],"more":`, page.More)
	c.text(`,"next_key":`, page.NextKey)
	c.raw("}")
	return nil
}

// row adds a row, decoded as typ or in hex.
func (c *call) row(compiled *abi.ABI, typ string, row tables.Row, decoded bool) (err error) {
	if !decoded {
		c.hex("", row.Data)
	} else if c.out, err = compiled.AppendJSON(c.out, typ, row.Data, c.server.chain.Dialect); err != nil {
		return fmt.Errorf("the row with primary key %d: %w", row.Primary, err)
	}
	return nil
}

func getTableByScope(c *call, v *ledger.View, p *tableParams) error {
	q := tables.ScopesRequest{
		Code: p.Code, Table: p.Table, Lower: string(p.Lower), Upper: string(p.Upper),
		Limit: uint32(p.Limit), Reverse: bool(p.Reverse), OutOfTime: p.TimeLimit == 0,
	}
	if c.wireCurrent() {
		return c.wireScopes(v, q)
	}
	page, err := tables.Scopes(v.Reader(), q)
	if err != nil {
		return err
	}
	return c.json(page)
}

type currencyParams struct {
	Code    antelope.Name `json:"code"`
	Account antelope.Name `json:"account"`
	Symbol  *text         `json:"symbol"`
}

func getCurrencyBalance(c *call, v *ledger.View, p *currencyParams) error {
	if _, _, err := tableType(v, p.Code, contracts.AccountsTable); err != nil {
		return err
	}
	balances, err := contracts.Balances(v.Reader(), p.Code, p.Account)
	if err != nil {
		return err
	}
	if p.Symbol != nil {
		balances = slices.DeleteFunc(balances, func(a antelope.Asset) bool {
			return !strings.EqualFold(a.Symbol.Code().String(), string(*p.Symbol))
		})
	}
	return c.json(balances)
}

func getCurrencyStats(c *call, v *ledger.View, p *currencyParams) error {
	if _, _, err := tableType(v, p.Code, contracts.StatsTable); err != nil {
		return err
	}
	if p.Symbol == nil || *p.Symbol == "" {
		return c.json(struct{}{})
	}
	code, err := antelope.ParseSymbolCode(strings.ToUpper(string(*p.Symbol)))
	if err != nil {
		return retype(err, fault.SymbolType)
	}
	stats, ok, err := contracts.ReadStats(v.Reader(), p.Code, code)
	if err != nil {
		return err
	} else if !ok {
		return c.json(struct{}{})
	}
	return c.json(map[string]contracts.TokenStats{stats.Supply.Symbol.Code().String(): stats})
}
