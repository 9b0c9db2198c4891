package fork

import (
	"encoding/json"
	"maps"
	"slices"
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
)

// Prefetch reads, many at once, what these actions are sure or likely to need:
// their contracts and actors, the accounts that their data names, and the rows
// of a standard token. A run reads one thing at a time, so this only makes it
// faster. Failures show when the thing is read, and only then is it rechecked.
func (f *Fork) Prefetch(actions []antelope.Action) {
	o := f.origin
	p := &prefetch{origin: o, begun: map[string]bool{}}
	p.tables = rows.New(tableNode(func(q remote.Question[remote.Reply]) (remote.Reply, error) { return q.Answer(o.node) }))
	for _, a := range actions[:min(len(actions), limits.ForkAhead)] {
		p.account(a.Account)
		for _, level := range a.Authorization {
			p.account(level.Actor)
		}
		p.group.Go(func() { p.action(a) })
	}
	p.group.Wait()
}

type prefetch struct {
	origin *origin
	tables *rows.Reader // whose answers the fork does not rest on
	group  sync.WaitGroup

	mu    sync.Mutex
	begun map[string]bool
}

// start runs each of reads beside the rest, unless their subject has been begun or too many have.
func (p *prefetch) start(subject string, reads ...func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.begun[subject] || len(p.begun) >= limits.ForkAhead {
		return
	}
	p.begun[subject] = true
	for _, read := range reads {
		p.group.Go(read)
	}
}

func (p *prefetch) account(name antelope.Name) {
	p.start(name.String(),
		func() { _, _ = remote.AccountOf(name).Answer(p.origin.node) },
		func() { p.contract(name) })
}

// contract reads an account's code too: it runs if the account is only notified.
func (p *prefetch) contract(name antelope.Name) {
	if contract, err := remote.ContractOf(name).Answer(p.origin.node); err == nil {
		_, _ = p.origin.code(name, contract)
	}
}

func (p *prefetch) action(a antelope.Action) {
	contract, err := remote.ContractOf(a.Account).Answer(p.origin.node)
	if err != nil {
		return
	}
	compiled, err := abi.Load(contract.ABI)
	if err != nil {
		return
	}
	names, symbols := mentioned(compiled, a, p.origin.dialect)
	for _, name := range names {
		p.account(name)
	}
	_, hasBalances := compiled.Table(contracts.AccountsTable)
	if _, hasSupply := compiled.Table(contracts.StatsTable); !hasBalances || !hasSupply {
		return
	}
	for _, symbol := range symbols {
		p.row(tables.ID{Code: a.Account, Scope: antelope.Name(symbol), Table: contracts.StatsTable}, symbol)
		for _, name := range names {
			p.row(tables.ID{Code: a.Account, Scope: name, Table: contracts.AccountsTable}, symbol)
		}
	}
}

func (p *prefetch) row(id tables.ID, symbol antelope.SymbolCode) {
	p.start(id.String()+symbol.String(), func() { p.tables.Prefetch(tables.RowID{ID: id, Primary: uint64(symbol)}) })
}

// mentioned returns the arguments of an action that look like names, and the symbols of those that look like assets.
func mentioned(compiled *abi.ABI, a antelope.Action, d antelope.Dialect) (names []antelope.Name, symbols []antelope.SymbolCode) {
	typeName, _ := compiled.Action(a.Name)
	text, err := compiled.AppendJSON(nil, typeName, a.Data, d)
	var arguments map[string]json.RawMessage
	if err != nil || json.Unmarshal(text, &arguments) != nil {
		return nil, nil
	}
	delete(arguments, "memo")
	for _, field := range slices.Sorted(maps.Keys(arguments)) {
		var name antelope.Name
		var asset antelope.Asset
		switch value := arguments[field]; {
		case value[0] != '"':
		case json.Unmarshal(value, &name) == nil && name != 0:
			names = append(names, name)
		case json.Unmarshal(value, &asset) == nil:
			symbols = append(symbols, asset.Symbol.Code())
		}
	}
	return names, symbols
}
