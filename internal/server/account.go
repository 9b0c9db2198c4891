package server

import (
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/nodejson"
)

type accountParams struct {
	AccountName        antelope.Name    `json:"account_name"`
	ExpectedCoreSymbol *antelope.Symbol `json:"expected_core_symbol"`
}

type accountReply struct {
	AccountName       antelope.Name      `json:"account_name"`
	HeadBlockNum      uint32             `json:"head_block_num"`
	HeadBlockTime     antelope.TimePoint `json:"head_block_time"`
	Privileged        bool               `json:"privileged"`
	LastCodeUpdate    antelope.TimePoint `json:"last_code_update"`
	Created           antelope.TimePoint `json:"created"`
	CoreLiquidBalance *antelope.Asset    `json:"core_liquid_balance,omitempty"`
	RAMQuota          wide               `json:"ram_quota"`
	NETWeight         wide               `json:"net_weight"`
	CPUWeight         wide               `json:"cpu_weight"`
	NETLimit          resourceLimit      `json:"net_limit"`
	CPULimit          resourceLimit      `json:"cpu_limit"`
	RAMUsage          wide               `json:"ram_usage"`
	Permissions       []permission       `json:"permissions"`

	// Rows of the system contract, in whatever shape its ABI gives them.
	TotalResources         json.RawMessage `json:"total_resources"`
	SelfDelegatedBandwidth json.RawMessage `json:"self_delegated_bandwidth"`
	RefundRequest          json.RawMessage `json:"refund_request"`
	VoterInfo              json.RawMessage `json:"voter_info"`
	RexInfo                json.RawMessage `json:"rex_info"`

	SubjectiveCPUBillLimit resourceLimit         `json:"subjective_cpu_bill_limit"`
	EOSIOAnyLinkedActions  []client.LinkedAction `json:"eosio_any_linked_actions,omitzero"`
	SysioAnyLinkedActions  []client.LinkedAction `json:"sysio_any_linked_actions,omitzero"`
	LinksByAge             []client.LinkedAction `json:"topi_links_by_age,omitzero"`
}

type resourceLimit struct {
	Used        wide               `json:"used"`
	Available   wide               `json:"available"`
	Max         wide               `json:"max"`
	Updated     antelope.TimePoint `json:"last_usage_update_time"`
	CurrentUsed wide               `json:"current_used"`
}

func newResourceLimit(u ledger.Usage) resourceLimit {
	return resourceLimit{wide(u.Used), wide(u.Available), wide(u.Max), u.Updated, wide(u.Current)}
}

type permission struct {
	Name          antelope.Name         `json:"perm_name"`
	Parent        antelope.Name         `json:"parent"`
	RequiredAuth  authority             `json:"required_auth"`
	LinkedActions []client.LinkedAction `json:"linked_actions"`
}

// authority is an antelope.Authority with its keys in the dialect's spelling.
type authority struct {
	Threshold uint32                 `json:"threshold"`
	Keys      []keyWeight            `json:"keys"`
	Accounts  []antelope.LevelWeight `json:"accounts"`
	Waits     []antelope.WaitWeight  `json:"waits,omitzero"`
}

type keyWeight struct {
	Key    string `json:"key"`
	Weight uint16 `json:"weight"`
}

func newAuthority(a antelope.Authority, d antelope.Dialect) authority {
	keys := make([]keyWeight, len(a.Keys))
	for i, k := range a.Keys {
		keys[i] = keyWeight{d.FormatKey(k.Key), k.Weight}
	}
	shown := authority{Threshold: a.Threshold, Keys: keys, Accounts: nodejson.List(a.Accounts)}
	if d.HasWaits() {
		shown.Waits = nodejson.List(a.Waits)
	}
	return shown
}

// accountInfo fails as nodeos does for an account that does not exist.
func accountInfo(v *ledger.View, name antelope.Name) (*ledger.AccountInfo, error) {
	info, err := v.AccountInfo(name)
	switch {
	case info != nil || err != nil:
		return info, err
	case v.Chain().Dialect == antelope.WireCurrent:
		return nil, fault.AccountQuery.Errorf("Account %s not found", name)
	}
	return nil, missingAccount(name)
}

func getAccount(c *call, v *ledger.View, p *accountParams) error {
	info, err := accountInfo(v, p.AccountName)
	if err != nil {
		return err
	}
	reply := accountReply{
		AccountName: p.AccountName, HeadBlockNum: v.HeadNum(), HeadBlockTime: v.HeadTime(),
		Privileged: info.Privileged, LastCodeUpdate: info.LastCodeUpdate, Created: info.Created,
		RAMQuota: wide(info.Limits.RAM), NETWeight: wide(info.Limits.NET), CPUWeight: wide(info.Limits.CPU),
		NETLimit: newResourceLimit(info.NET), CPULimit: newResourceLimit(info.CPU), RAMUsage: wide(info.RAMUsage),
		SubjectiveCPUBillLimit: resourceLimit{Updated: antelope.NewTimePoint(antelope.BlockTimestamp(0).Time())},
	}
	reply.setPermissions(info.Account, v.Chain().Dialect)
	symbol := v.Chain().CoreSymbol
	if p.ExpectedCoreSymbol != nil {
		symbol = *p.ExpectedCoreSymbol
	}
	if err := reply.setBalance(v, symbol); err != nil {
		return err
	}
	if err := reply.setSystemRows(v); err != nil {
		return err
	}
	if c.wireCurrent() {
		return c.json(reply.forWire())
	}
	return c.json(&reply)
}

func (r *accountReply) setPermissions(a *authz.Account, d antelope.Dialect) {
	links := map[antelope.Name][]client.LinkedAction{}
	for _, l := range a.Links {
		linked := client.LinkedAction{Contract: l.Contract, Action: l.Action}
		links[l.Permission] = append(links[l.Permission], linked)
	}
	for _, p := range a.Permissions {
		linked := nodejson.List(links[p.Name])
		r.Permissions = append(r.Permissions, permission{p.Name, p.Parent, newAuthority(p.Authority, d), linked})
	}
	r.LinksByAge = linksByAge(a, d)
	if d.Any() == antelope.Wire.Any() {
		r.SysioAnyLinkedActions = nodejson.List(links[d.Any()])
	} else {
		r.EOSIOAnyLinkedActions = nodejson.List(links[d.Any()])
	}
}

func (r *accountReply) setBalance(v *ledger.View, symbol antelope.Symbol) error {
	id := tables.ID{Code: v.Chain().Dialect.Token(), Scope: r.AccountName, Table: contracts.AccountsTable}
	row, ok, err := tables.Get(v.Reader(), id, uint64(symbol.Code()))
	if ok {
		d := antelope.NewDecoder(row.Data)
		if balance := d.Asset(); d.Err() == nil && balance.Symbol == symbol {
			r.CoreLiquidBalance = &balance
		}
	}
	return err
}

// setSystemRows reads the rows that nodeos reads, by the type names it expects.
func (r *accountReply) setSystemRows(v *ledger.View) error {
	dialect := v.Chain().Dialect
	system := dialect.System()
	for _, f := range []struct {
		scope      antelope.Name
		table, typ string
		into       *json.RawMessage
	}{
		{r.AccountName, "userres", "user_resources", &r.TotalResources},
		{r.AccountName, "delband", "delegated_bandwidth", &r.SelfDelegatedBandwidth},
		{r.AccountName, "refunds", "refund_request", &r.RefundRequest},
		{system, "voters", "voter_info", &r.VoterInfo},
		{system, "rexbal", "rex_balance", &r.RexInfo},
	} {
		row, ok, err := tables.Get(v.Reader(), tables.ID{Code: system, Scope: f.scope, Table: antelope.MustName(f.table)}, uint64(r.AccountName))
		if err != nil {
			return err
		} else if !ok {
			continue
		}
		contract, err := compiledABI(v, system)
		if contract != nil {
			*f.into, err = contract.AppendJSON(nil, f.typ, row.Data, dialect)
		}
		if err != nil {
			return fmt.Errorf("table %s of %s: %w", f.table, system, err)
		}
	}
	return nil
}
