package source

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
)

// dialect works out the dialect of a node that is not topi. The id is zero if it is not known.
func (n *node) dialect(id antelope.Checksum256) antelope.Dialect {
	if known, ok := publicchain.ByID(id); ok {
		return known.Dialect
	}
	if a, err := n.Account(antelope.EOSIO.System()); a == nil && err == nil {
		if a, _ := n.Account(antelope.Wire.System()); a != nil {
			return antelope.Wire
		}
	}
	return antelope.EOSIO
}

// dialect settles on the one that most accounts give away.
func (l *loader) dialect() antelope.Dialect {
	wire, others := l.dialects[antelope.Wire], l.dialects[antelope.EOSIO]+l.dialects[antelope.Proton]
	dialect := antelope.EOSIO
	switch {
	case wire > others || others == 0 && l.saved.records[antelope.Wire.System()] != nil:
		dialect = antelope.Wire
	case l.dialects[antelope.Proton] > 0: // only accounts that hold XPR show it
		dialect = antelope.Proton
	}
	if wire > 0 && others > 0 {
		l.Warn(fmt.Sprintf("the saved accounts come from more than one kind of chain; reading them all as %s", dialect))
	}
	return dialect
}
