package operate

import (
	"context"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/permfile"
)

// The amounts of --dev, in whole tokens. The last two are for a token that it creates.
const (
	accountBalance = "10000"
	systemBalance  = "10000000"
	maximumSupply  = "1000000000"
)

// A funded account is one of --dev, as the chain has it now.
type funded struct {
	name    antelope.Name
	key     antelope.PrivateKey
	balance antelope.Asset
}

// tokens gives a whole number the decimals of a symbol.
func tokens(whole string, symbol antelope.Symbol) (antelope.Asset, error) {
	amount, err := antelope.ParseAsset(argument.InUnits(whole, symbol))
	if err != nil {
		return amount, fmt.Errorf("the symbol %s has too many decimals for an amount of %s", symbol, whole)
	}
	return amount, nil
}

// place finds where an account of --dev is, or can be made: under its own name or, where
// that is somebody else's, under one such as alice.dev. The name is 0 if both are taken.
func place(view *ledger.View, a devkeys.Account) (name antelope.Name, exists bool, _ error) {
	for _, name := range []antelope.Name{a.Name, antelope.MustName(a.Name.String() + ".dev")} {
		account, err := view.Account(name)
		if err != nil || account == nil {
			return name, false, err
		}
		active := antelope.Level{Actor: name, Permission: antelope.Active}
		err = view.Checker().CheckLevel(active, authz.Evidence{Keys: []antelope.PublicKey{a.Key}})
		if _, refused := errors.AsType[*authz.Refusal](err); !refused {
			return name, true, err
		}
	}
	return 0, false, nil
}

// fund creates the accounts that are missing, each with a balance of the core token, and that token if it is missing too.
func fund(ctx context.Context, chain *ledger.Ledger) error {
	view, err := chain.Peek()
	if err != nil {
		return err
	}
	defer view.Close()
	contract := view.Chain().Dialect.Token()
	if deployed, err := view.HasContract(contract); err != nil {
		return err
	} else if !deployed {
		return fmt.Errorf("the chain has no contract on %s", contract)
	}
	var missing []*authz.Account
	for _, a := range devkeys.Accounts() {
		name, exists, err := place(view, a)
		if err != nil {
			return err
		}
		if name != 0 && !exists {
			missing = append(missing, authz.NewAccount(name, antelope.KeyAuthority(a.Key), antelope.KeyAuthority(a.Key)))
		}
	}
	return chain.Endow(ctx, missing, func(l tables.Ledger) error {
		symbol, err := ensureCoreToken(l, view.Chain())
		if err != nil {
			return err
		}
		balance, err := tokens(accountBalance, symbol)
		if err != nil {
			return err
		}
		for _, a := range missing {
			if err := contracts.Mint(l, contract, a.Name, balance); err != nil {
				return err
			}
		}
		return nil
	})
}

// ensureCoreToken returns the symbol that the token has. One that it creates is the system account's to issue.
func ensureCoreToken(l tables.Ledger, chain *ledger.Chain) (antelope.Symbol, error) {
	contract, system, symbol := chain.Dialect.Token(), chain.Dialect.System(), chain.CoreSymbol
	if stats, exists, err := contracts.ReadStats(l.State(), contract, symbol.Code()); err != nil || exists {
		return stats.Supply.Symbol, err
	}
	maximum, err := tokens(maximumSupply, symbol)
	if err != nil {
		return 0, err
	}
	reserve, err := tokens(systemBalance, symbol)
	if err != nil {
		return 0, err
	}
	if err := contracts.CreateToken(l, contract, system, maximum); err != nil {
		return 0, err
	}
	return symbol, contracts.Mint(l, contract, system, reserve)
}

// findFunded leaves out an account whose key has been replaced.
func findFunded(chain *ledger.Ledger) (accounts []funded, _ error) {
	view, err := chain.Peek()
	if err != nil {
		return nil, err
	}
	defer view.Close()
	for _, a := range devkeys.Accounts() {
		name, exists, err := place(view, a)
		if err != nil {
			return nil, err
		}
		if !exists {
			continue
		}
		balance, err := coreBalance(view, name)
		if err != nil {
			return nil, err
		}
		accounts = append(accounts, funded{name, permfile.ThrowawayKey(a.KeyName()), balance})
	}
	return accounts, nil
}

func coreBalance(view *ledger.View, owner antelope.Name) (antelope.Asset, error) {
	core := view.Chain().CoreSymbol
	balances, err := contracts.Balances(view.Reader(), view.Chain().Dialect.Token(), owner)
	for _, balance := range balances {
		if balance.Symbol.Code() == core.Code() {
			return balance, err
		}
	}
	return antelope.Asset{Symbol: core}, err
}
