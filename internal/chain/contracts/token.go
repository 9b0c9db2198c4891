package contracts

import (
	"cmp"

	"github.com/topi-auth/topi/antelope"
)

func tokenContract(d antelope.Dialect, account antelope.Name) *Contract {
	b := newBuilder(account, emptyABI(d))
	b.action("close", closeBalance, "owner name", "symbol symbol")
	b.action("create", createToken, "issuer name", "maximum_supply asset")
	b.action("issue", issue, "to name", "quantity asset", "memo string")
	b.action("open", openBalance, "owner name", "symbol symbol", "ram_payer name")
	b.action("retire", retire, "quantity asset", "memo string")
	b.action("transfer", transfer, "from name", "to name", "quantity asset", "memo string")
	b.table(AccountsTable, "account", "balance asset")
	b.table(StatsTable, "currency_stats", "supply asset", "max_supply asset", "issuer name")
	b.contract.open = true
	return b.build()
}

// validAsset is a contract's test, which unlike a node's allows any precision.
func validAsset(a antelope.Asset) bool {
	return antelope.Asset{Amount: a.Amount, Symbol: antelope.NewSymbol(0, a.Symbol.Code())}.Valid()
}

func checkSymbol(s antelope.Symbol) error { return check(s.Code().Valid(), "invalid symbol name") }

func checkMemo(memo []byte) error { return check(len(memo) <= 256, "memo has more than 256 bytes") }

func (s TokenStats) checkQuantity(quantity antelope.Asset, notPositive string) error {
	return cmp.Or(
		check(validAsset(quantity), "invalid quantity"),
		check(quantity.Amount > 0, notPositive),
		s.checkPrecision(quantity.Symbol),
	)
}

func (s TokenStats) checkPrecision(symbol antelope.Symbol) error {
	return check(symbol == s.Supply.Symbol, "symbol precision mismatch")
}

func (t turn) stats(symbol antelope.Symbol, missing string) (TokenStats, slot, error) {
	return load(t, StatsTable, antelope.Name(symbol.Code()), uint64(symbol.Code()), decodeStats, missing)
}

func createToken(t turn) error {
	d := t.arguments()
	issuer, maximum := d.Name(), d.Asset()
	if err := cmp.Or(
		complete(d),
		t.RequireAuth(t.Receiver),
		checkSymbol(maximum.Symbol),
		check(validAsset(maximum), "invalid supply"),
		check(maximum.Amount > 0, "max-supply must be positive"),
	); err != nil {
		return err
	}
	code := maximum.Symbol.Code()
	row, err := t.find(StatsTable, antelope.Name(code), uint64(code))
	if err := cmp.Or(err, check(!row.exists, "token with symbol already exists")); err != nil {
		return err
	}
	return row.save(t.Receiver, TokenStats{antelope.Asset{Symbol: maximum.Symbol}, maximum, issuer}.encode())
}

func issue(t turn) error {
	d := t.arguments()
	to, quantity, memo := d.Name(), d.Asset(), d.Bytes()
	stats, row, err := t.stats(quantity.Symbol, "token with symbol does not exist, create token before issue")
	if err := cmp.Or(
		complete(d), checkSymbol(quantity.Symbol), checkMemo(memo), err,
		check(to == stats.Issuer, "tokens can only be issued to issuer account"),
		t.RequireAuth(stats.Issuer),
		stats.checkQuantity(quantity, "must issue positive quantity"),
		check(quantity.Amount <= stats.MaxSupply.Amount-stats.Supply.Amount, "quantity exceeds available supply"),
	); err != nil {
		return err
	}
	stats.Supply.Amount += quantity.Amount
	if err := row.save(samePayer, stats.encode()); err != nil {
		return err
	}
	return t.credit(to, quantity, to)
}

func retire(t turn) error {
	d := t.arguments()
	quantity, memo := d.Asset(), d.Bytes()
	stats, row, err := t.stats(quantity.Symbol, "token with symbol does not exist")
	if err := cmp.Or(
		complete(d), checkSymbol(quantity.Symbol), checkMemo(memo), err,
		t.RequireAuth(stats.Issuer),
		stats.checkQuantity(quantity, "must retire positive quantity"),
	); err != nil {
		return err
	}
	stats.Supply.Amount -= quantity.Amount
	if err := row.save(samePayer, stats.encode()); err != nil {
		return err
	}
	return t.debit(stats.Issuer, quantity)
}

func transfer(t turn) error {
	d := t.arguments()
	from, to, quantity, memo := d.Name(), d.Name(), d.Asset(), d.Bytes()
	if err := cmp.Or(complete(d), check(from != to, "cannot transfer to self"), t.RequireAuth(from)); err != nil {
		return err
	}
	if err := t.requireAccount(to, "to account does not exist"); err != nil {
		return err
	}
	stats, _, err := t.stats(quantity.Symbol, "unable to find key")
	if err != nil {
		return err
	}
	for _, party := range [...]antelope.Name{from, to} {
		if err := t.host.Notify(party); err != nil {
			return err
		}
	}
	if err := cmp.Or(stats.checkQuantity(quantity, "must transfer positive quantity"), checkMemo(memo)); err != nil {
		return err
	}
	if err := t.debit(from, quantity); err != nil {
		return err
	}
	if t.HasAuth(to) {
		return t.credit(to, quantity, to)
	}
	return t.credit(to, quantity, from)
}

// debit also makes the owner pay for the row from now on.
func (t turn) debit(owner antelope.Name, quantity antelope.Asset) error {
	balance, row, err := load(t, AccountsTable, owner, uint64(quantity.Symbol.Code()), decodeBalance, "no balance object found")
	if err := cmp.Or(err, check(balance.Amount >= quantity.Amount, "overdrawn balance")); err != nil {
		return err
	}
	balance.Amount -= quantity.Amount
	return row.save(owner, balance.Append(make([]byte, 0, len(row.row.Data))))
}

// credit cannot overflow, since no balance exceeds the supply.
func (t turn) credit(owner antelope.Name, quantity antelope.Asset, payer antelope.Name) error {
	row, err := t.find(AccountsTable, owner, uint64(quantity.Symbol.Code()))
	if err != nil {
		return err
	}
	if row.exists {
		balance, err := decodeBalance(row.row.Data)
		if err != nil {
			return err
		}
		quantity.Amount += balance.Amount
		payer = samePayer
	}
	return row.save(payer, quantity.Append(make([]byte, 0, len(row.row.Data))))
}

func openBalance(t turn) error {
	d := t.arguments()
	owner, symbol, payer := d.Name(), antelope.Symbol(d.Uint64()), d.Name()
	if err := cmp.Or(complete(d), t.RequireAuth(payer)); err != nil {
		return err
	}
	if err := t.requireAccount(owner, "owner account does not exist"); err != nil {
		return err
	}
	stats, _, err := t.stats(symbol, "symbol does not exist")
	if err := cmp.Or(err, stats.checkPrecision(symbol)); err != nil {
		return err
	}
	row, err := t.find(AccountsTable, owner, uint64(symbol.Code()))
	if err != nil || row.exists {
		return err
	}
	return row.save(payer, antelope.Asset{Symbol: symbol}.Append(nil))
}

func closeBalance(t turn) error {
	d := t.arguments()
	owner, symbol := d.Name(), antelope.Symbol(d.Uint64())
	balance, row, err := load(t, AccountsTable, owner, uint64(symbol.Code()), decodeBalance,
		"Balance row already deleted or never existed. Action won't have any effect.")
	if err := cmp.Or(
		complete(d), t.RequireAuth(owner), err,
		check(balance.Amount == 0, "Cannot close because the balance is not zero."),
	); err != nil {
		return err
	}
	return row.erase()
}
