package cleos

import (
	"github.com/topi-auth/topi/antelope"
)

// On Vaulta, one contract holds the token A and takes it for the system contract's purchases.
var (
	vaultaContract = antelope.MustName("core.vaulta")
	vaultaToken    = "A"
)

// tokenContract returns where a token is if no contract is named: the usual
// token contract, or core.vaulta for an A that only it has.
func (c *call) tokenContract(amount antelope.Asset) antelope.Name {
	usual, code := c.dialect().Token(), amount.Symbol.Code()
	if c.err != nil || code.String() != vaultaToken {
		return usual
	}
	if stats, err := c.Client.CurrencyStats(c.Context(), vaultaContract, code); err != nil || stats == nil {
		return usual
	}
	if stats, _ := c.Client.CurrencyStats(c.Context(), usual, code); stats != nil {
		c.Notef("note: both %s and %s have a token %s, and this is the one of %[1]s", usual, vaultaContract, code)
		return usual
	}
	return vaultaContract
}

// A payment is an amount in its token's own decimals, with the contract that sells resources for it.
type payment struct {
	amount antelope.Asset
	seller antelope.Name
}

// payment reads an amount, and names it as what in any error.
func (c *call) payment(what, text string) payment {
	amount := parse(c, what, text, antelope.ParseAsset)
	token := c.tokenContract(amount)
	p := payment{c.inTokenUnits(token, amount), c.dialect().System()}
	if token == vaultaContract {
		p.seller = token
	}
	return p
}
