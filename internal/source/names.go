package source

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
)

var bidsTable = antelope.MustName("namebids")

// BarredName warns of a new account that the standard system contract will not
// let the creator make. It returns "" for any other, and where it cannot tell.
func (s *Source) BarredName(creator, name antelope.Name) string {
	const freeLength = 12
	text := name.String()
	dot := strings.LastIndexByte(text, '.')
	if creator == s.rules.Dialect.System() || dot < 0 && len(text) >= freeLength {
		return ""
	}
	// Proton's contract keeps the table of bids, and has other rules.
	if auctions, _ := s.systemHas(bidsTable); !auctions || s.rules.Dialect == antelope.Proton {
		return ""
	}
	refusal := fmt.Sprintf("The system contract will not let %s create %s: ", creator, name)
	if dot >= 0 {
		if text[dot+1:] == creator.String() {
			return ""
		}
		return refusal + fmt.Sprintf("only %s may create names that end in %s.", text[dot+1:], text[dot:])
	}
	won := false
	_, err := s.readRow(s.systemRow(bidsTable, uint64(name)), func(d *antelope.Decoder) uint64 {
		auctioned, bidder, bid := d.Name(), d.Name(), int64(d.Uint64())
		won = bidder == creator && bid < 0 // a closed auction's bid is negated
		return uint64(auctioned)
	})
	if won || err != nil {
		return ""
	}
	return refusal + "a name of fewer than 12 characters goes only to the winner of its auction."
}
