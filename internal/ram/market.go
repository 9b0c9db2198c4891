package ram

import (
	"math"

	"github.com/topi-auth/topi/antelope"
)

// What the standard system contract adds to a node's billing, in bytes.
const (
	// Gift is how much more than it has bought an account may use, from its first purchase on.
	Gift = 1400
	// ResourcesRow is an account's row of userres, which has a table to itself and is billed to the account.
	ResourcesRow = PerTable + PerRow + 48
	// BalanceRow is a token balance. Whoever paid for it, its owner does from the first time that it spends.
	BalanceRow = PerRow + 16
)

// BuyBytes names the system contract's action that buys about so many bytes.
var BuyBytes = antelope.MustName("buyrambytes")

// A Market is the system contract's two reserves, whose ratio is the price of RAM.
type Market struct {
	Bytes  int64
	Tokens antelope.Asset
}

// Order returns what to ask of buyrambytes, which gives a little less than it is
// asked for, so as to get at least so many bytes. It reports false if they are not to be had.
func (m Market) Order(bytes int64) (uint32, bool) {
	// The contract rounds the tokens three times and the bytes once, always against
	// the buyer. Twice that loss leaves room for the price to move before the purchase.
	const roundings, room = 3, 2
	perUnit := float64(m.Bytes) / float64(m.Tokens.Amount)
	order := float64(bytes) + room*math.Ceil(roundings*perUnit+1)
	// Beyond half of the reserve the price has no bound worth quoting.
	return uint32(order), order <= math.MaxUint32 && order <= float64(m.Bytes/2)
}

// Buy does what buyrambytes does. It returns the price, with the fee of half a
// percent, and the bytes that it brings.
func (m *Market) Buy(order uint32) (price antelope.Asset, bytes int64) {
	ram, tokens := float64(m.Bytes), float64(m.Tokens.Amount)
	cost := math.Trunc(tokens * float64(order) / (ram - float64(order)))
	price = antelope.Asset{Amount: int64(cost / 0.995), Symbol: m.Tokens.Symbol}
	fee := (price.Amount + 199) / 200
	paid := price.Amount - fee
	bytes = int64(float64(paid) * ram / (tokens + float64(paid)))
	m.Bytes -= bytes
	m.Tokens.Amount += paid
	return price, bytes
}

// A Holding is what the system contract has on record of an account's RAM. A
// purchase sets the quota to all that was bought and the [Gift], whatever it was before.
type Holding struct {
	Bought int64
	HasRow bool // or else a purchase adds its [ResourcesRow]
	// Managed is set if the chain's governors set the quota, so that no purchase moves it.
	Managed bool
}

// Funds are an account's balance of the token that buys RAM.
type Funds struct {
	Amount int64
	// OthersRow is set while another account pays for the [BalanceRow].
	OthersRow bool
}
