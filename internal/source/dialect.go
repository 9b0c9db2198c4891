package source

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
)

// dialect works out the dialect of a node that is not topi. The id is zero if it is not known.
func (n *node) dialect(id antelope.Checksum256) antelope.Dialect {
	if known, ok := publicchain.ByID(id); ok {
		if known.Dialect.System() == antelope.Wire.System() {
			return n.whichWire(known.Dialect)
		}
		return known.Dialect
	}
	if a, err := n.Account(antelope.EOSIO.System()); a == nil && err == nil {
		if a, _ := n.Account(antelope.Wire.System()); a != nil {
			return n.whichWire(antelope.Wire)
		}
	}
	return antelope.EOSIO
}

// whichWire asks how the node writes an authority: a chain's id does not say
// which Wire it runs now. If the node does not tell, it is asked nothing more.
func (n *node) whichWire(assumed antelope.Dialect) antelope.Dialect {
	var reply json.RawMessage
	request := map[string]antelope.Name{"account_name": assumed.System()}
	err := n.remote.Do(func(ctx context.Context) error { return n.client.Call(ctx, "/v1/chain/get_account", request, &reply) })
	if err == nil {
		var dialect antelope.Dialect
		if dialect, err = wireOf(reply); err == nil {
			return dialect
		}
	}
	// An edit in the other layout would mean something else.
	n.remote.Shut(fmt.Errorf("whether the node runs classic or today's Wire could not be read from the account %s: %w", assumed.System(), err))
	return assumed
}

// wireOf tells the two by a get_account reply: only classic Wire lists waits.
// A reply that was cut down may lack them too, so only a whole one shows today's.
func wireOf(reply []byte) (antelope.Dialect, error) {
	var account struct {
		HeadTime    json.RawMessage `json:"head_block_time"`
		Permissions []struct {
			Authority struct{ Threshold, Waits json.RawMessage } `json:"required_auth"`
		}
	}
	switch err := json.Unmarshal(reply, &account); {
	case err != nil:
		return 0, err
	case len(account.Permissions) == 0 || account.Permissions[0].Authority.Threshold == nil:
		return 0, errors.New("the reply has no authority")
	}
	for _, p := range account.Permissions {
		if p.Authority.Waits != nil || account.HeadTime == nil {
			return antelope.Wire, nil
		}
	}
	return antelope.WireCurrent, nil
}

// savedWire says which Wire a saved reply is from, if d is Wire.
func savedWire(d antelope.Dialect, reply []byte) antelope.Dialect {
	if d != antelope.Wire || keyPrefix(reply) == "SYS" {
		return d
	}
	if shown, err := wireOf(reply); err == nil {
		return shown
	}
	return d
}

// dialect settles on the one that most accounts give away.
func (l *loader) dialect() antelope.Dialect {
	current := l.dialects[antelope.WireCurrent]
	wire, others := l.dialects[antelope.Wire]+current, l.dialects[antelope.EOSIO]+l.dialects[antelope.Proton]
	dialect := antelope.EOSIO
	switch {
	case wire > others && current > 0: // the rest may show no more than that they are from a Wire
		dialect = antelope.WireCurrent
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
