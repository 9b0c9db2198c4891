package client

import (
	"context"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/nodejson"
)

// ABI calls get_abi. It returns nil for an account that has none.
func (c *Client) ABI(ctx context.Context, account antelope.Name) (*abi.Def, error) {
	reply, err := chain[struct{ ABI *abi.Def }](ctx, c, "get_abi", accountRequest{account})
	if err != nil {
		return nil, err
	}
	return reply.ABI, nil
}

// RawABI calls get_raw_abi and returns the ABI as it is stored, for [abi.Load].
// It is empty for an account that has none.
func (c *Client) RawABI(ctx context.Context, account antelope.Name) ([]byte, error) {
	reply, err := chain[struct{ ABI nodejson.Blob }](ctx, c, "get_raw_abi", accountRequest{account})
	if err != nil {
		return nil, err
	}
	return reply.ABI, nil
}

// CodeHash calls get_code_hash. The hash is zero for an account with no code.
func (c *Client) CodeHash(ctx context.Context, account antelope.Name) (antelope.Checksum256, error) {
	var reply struct {
		Hash antelope.Checksum256 `json:"code_hash"`
	}
	err := c.Call(ctx, "/v1/chain/get_code_hash", accountRequest{account}, &reply)
	return reply.Hash, err
}

// RawCodeAndABI calls get_raw_code_and_abi.
func (c *Client) RawCodeAndABI(ctx context.Context, account antelope.Name) (wasm, rawABI []byte, err error) {
	reply, err := chain[struct{ WASM, ABI nodejson.Blob }](ctx, c, "get_raw_code_and_abi", accountRequest{account})
	if err != nil {
		return nil, nil, err
	}
	return reply.WASM, reply.ABI, nil
}

type currencyRequest struct {
	Contract antelope.Name       `json:"code"`
	Account  antelope.Name       `json:"account,omitzero"`
	Symbol   antelope.SymbolCode `json:"symbol,omitzero"`
}

// CurrencyBalance returns what account holds of one of a token contract's
// currencies, or of all of them if symbol is zero.
func (c *Client) CurrencyBalance(ctx context.Context, contract, account antelope.Name, symbol antelope.SymbolCode) ([]antelope.Asset, error) {
	var reply []antelope.Asset
	err := c.Call(ctx, "/v1/chain/get_currency_balance", currencyRequest{contract, account, symbol}, &reply)
	return reply, err
}

// CurrencyStats describes one currency of a token contract.
type CurrencyStats struct {
	Supply    antelope.Asset `json:"supply"`
	MaxSupply antelope.Asset `json:"max_supply"`
	Issuer    antelope.Name  `json:"issuer"`
}

// CurrencyStats calls get_currency_stats. It returns nil if the contract has no
// such currency.
func (c *Client) CurrencyStats(ctx context.Context, contract antelope.Name, symbol antelope.SymbolCode) (*CurrencyStats, error) {
	var reply map[string]*CurrencyStats
	err := c.Call(ctx, "/v1/chain/get_currency_stats", currencyRequest{Contract: contract, Symbol: symbol}, &reply)
	return reply[symbol.String()], err
}
