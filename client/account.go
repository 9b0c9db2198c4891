package client

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/nodejson"
)

// An Account is a reply of get_account. A saved reply of any node can be read
// into one with encoding/json.
type Account struct {
	Name              antelope.Name      `json:"account_name"`
	HeadBlockNum      uint32             `json:"head_block_num"`
	HeadBlockTime     antelope.TimePoint `json:"head_block_time"`
	Privileged        bool               `json:"privileged"`
	LastCodeUpdate    antelope.TimePoint `json:"last_code_update"`
	Created           antelope.TimePoint `json:"created"` // zero on today's Wire
	CoreLiquidBalance *antelope.Asset    `json:"core_liquid_balance,omitempty"`
	RAMQuota          Int                `json:"ram_quota"` // -1: no limit
	RAMUsage          Int                `json:"ram_usage"`
	NetWeight         Int                `json:"net_weight"`
	CPUWeight         Int                `json:"cpu_weight"`
	NetLimit          Usage              `json:"net_limit"` // bytes
	CPULimit          Usage              `json:"cpu_limit"` // microseconds
	Permissions       []Permission       `json:"permissions"`

	// The actions that any permission may declare. A Wire node fills the second.
	EosioAnyLinks []LinkedAction `json:"eosio_any_linked_actions,omitzero"`
	SysioAnyLinks []LinkedAction `json:"sysio_any_linked_actions,omitzero"`

	// Rows of the system contract, whose shape is each chain's own.
	TotalResources         json.RawMessage `json:"total_resources"`
	SelfDelegatedBandwidth json.RawMessage `json:"self_delegated_bandwidth"`
	RefundRequest          json.RawMessage `json:"refund_request"`
	VoterInfo              json.RawMessage `json:"voter_info"`
	RexInfo                json.RawMessage `json:"rex_info"`
}

// Usage is an account's use of NET or CPU. Each figure is -1 if it has no limit.
type Usage struct {
	Used      Int `json:"used"`
	Available Int `json:"available"`
	Max       Int `json:"max"`
}

// A Permission is one of an account's permissions.
type Permission struct {
	Name      antelope.Name      `json:"perm_name"`
	Parent    antelope.Name      `json:"parent"`
	Authority antelope.Authority `json:"required_auth"`
	Links     []LinkedAction     `json:"linked_actions,omitzero"` // nil from a node that does not report links
}

// legacyKey matches a key in the old spelling: a prefix, then 50 characters
// that hold the key and its checksum.
var legacyKey = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`("key"\s*:\s*")[^"_\\]{1,8}([4-8][1-9A-HJ-NP-Za-km-z]{49}")`)
})

// UnmarshalJSON takes old-style keys behind any prefix. The prefix is each
// node's own choice and no part of the key, which its checksum still guards.
func (p *Permission) UnmarshalJSON(text []byte) error {
	type plain Permission
	err := json.Unmarshal(text, (*plain)(p))
	if err != nil && json.Unmarshal(legacyKey().ReplaceAll(text, []byte("${1}EOS${2}")), (*plain)(p)) == nil {
		return nil
	}
	return err
}

// A LinkedAction is a contract's action, or all of them if Action is empty.
type LinkedAction struct {
	Contract antelope.Name `json:"account"`
	Action   antelope.Name `json:"action,omitzero"`
}

// HasLinks reports whether the reply says what is linked. Older nodes' replies
// do not, and their accounts may have links all the same.
func (a *Account) HasLinks() bool {
	return a.EosioAnyLinks != nil || a.SysioAnyLinks != nil ||
		slices.ContainsFunc(a.Permissions, func(p Permission) bool { return p.Links != nil })
}

// Authz returns the account in the form that the rules read, with permissions
// in order of name. Unless [Account.HasLinks], it has no links.
func (a *Account) Authz() *authz.Account {
	out := &authz.Account{Name: a.Name, Privileged: a.Privileged}
	link := func(actions []LinkedAction, to antelope.Name) {
		for _, l := range actions {
			out.Links = append(out.Links, authz.Link{Contract: l.Contract, Action: l.Action, Permission: to})
		}
	}
	for _, p := range a.Permissions {
		out.Permissions = append(out.Permissions, authz.Permission{Name: p.Name, Parent: p.Parent, Authority: p.Authority})
		link(p.Links, p.Name)
	}
	link(a.EosioAnyLinks, antelope.EOSIO.Any())
	link(a.SysioAnyLinks, antelope.Wire.Any())
	slices.SortFunc(out.Permissions, func(x, y authz.Permission) int { return cmp.Compare(x.Name, y.Name) })
	return out
}

type accountRequest struct {
	Name antelope.Name `json:"account_name"`
}

// Account calls get_account. If there is none, the error matches [ErrNoAccount].
func (c *Client) Account(ctx context.Context, name antelope.Name) (*Account, error) {
	a, err := chain[Account](ctx, c, "get_account", accountRequest{name})
	if err == nil && (a.Name != name || len(a.Permissions) == 0) {
		return nil, fmt.Errorf("%s answered get_account with something other than the account %s", c.URL(), name)
	}
	return a, err
}

// An Authorizer is a key or a level found in one permission's authority.
type Authorizer struct {
	Account    antelope.Name       `json:"account_name"`
	Permission antelope.Name       `json:"permission_name"`
	Level      *antelope.Level     `json:"authorizing_account,omitempty"` // either this
	Key        *antelope.PublicKey `json:"authorizing_key,omitempty"`     // or this
	Weight     uint16              `json:"weight"`
	Threshold  uint32              `json:"threshold"`
}

// AccountsByAuthorizers finds the permissions that name any of the keys or
// levels. A level with no permission stands for all of its actor's. A nodeos
// without account queries answers [ErrUnsupported].
func (c *Client) AccountsByAuthorizers(ctx context.Context, keys []antelope.PublicKey, levels []antelope.Level) ([]Authorizer, error) {
	reply, err := chain[struct{ Accounts []Authorizer }](ctx, c, "get_accounts_by_authorizers", struct {
		Keys   []antelope.PublicKey `json:"keys"`
		Levels []antelope.Level     `json:"accounts"`
	}{nodejson.List(keys), nodejson.List(levels)})
	if err != nil {
		return nil, err
	}
	if reply.Accounts == nil {
		return nil, fmt.Errorf("%s answered get_accounts_by_authorizers without a list of accounts", c.URL())
	}
	return reply.Accounts, nil
}
