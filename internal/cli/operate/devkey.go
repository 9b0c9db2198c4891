package operate

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// exposure lists the system accounts for which anyone can sign, with the development key.
type exposure struct {
	accounts   []antelope.Name
	privileged []antelope.Name // those that can act as any other, the system account included
}

// refusePublicGenesis runs before a new chain is written, so that the advice
// to choose a key can still be followed in the same directory.
func refusePublicGenesis(db *store.Store, c *config) error {
	if exists, err := holdsChain(db); exists || err != nil {
		return err
	}
	if key := c.ledger.Key; key != nil && *key != antelope.DevelopmentKey().Public() {
		return nil
	}
	return fmt.Errorf("will not listen on %s, beyond loopback: the development key would control the system account, and that key is public\n"+
		"Make a key of your own (topi create key) and pass its public half as --genesis-key", c.address)
}

// heldByDevelopmentKey asks the rules, so it sees the key through other
// accounts and behind waits too.
func heldByDevelopmentKey(view *ledger.View) (held exposure, err error) {
	keys := []antelope.PublicKey{antelope.DevelopmentKey().Public()}
	for _, builtin := range contracts.Builtins(view.Chain().Dialect) {
		account, err := view.Account(builtin.Account)
		if err != nil {
			return exposure{}, err
		} else if account == nil { // on a bare chain
			continue
		}
		for _, p := range account.Permissions {
			declared := []antelope.Action{{Authorization: []antelope.Level{{Actor: account.Name, Permission: p.Name}}}}
			_, err := view.Checker().RequiredKeys(declared, keys, max(view.Rules().LongestDelay, limits.TransactionDelay))
			if !errors.Is(err, fault.UnsatisfiedAuthorization) { // a check that failed is no proof of safety
				held.accounts = append(held.accounts, account.Name)
				if account.Privileged || account.Name == view.Chain().Dialect.System() {
					held.privileged = append(held.privileged, account.Name)
				}
				break
			}
		}
	}
	return held, nil
}

func refuseExposed(held exposure, c *config) error {
	if c.loopback() || len(held.privileged) == 0 {
		return nil
	}
	return fmt.Errorf("will not listen on %s, beyond loopback: the development key is public, and it controls %s, and so every account\n"+
		"Serve on loopback and replace that key in each permission (topi set account permission), or start a new chain with --genesis-key",
		c.address, words.Commas(held.privileged))
}
