package ledger

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/ram"
)

// Genesis holds the choices for a new chain. A nil field takes its default on
// a new chain and the stored value on an existing one. Any other must agree
// with what is stored.
type Genesis struct {
	Dialect *antelope.Dialect
	// ChainID defaults to a hash of the dialect and the key.
	ChainID *antelope.Checksum256
	// Key controls the system accounts. It defaults to the development key.
	Key *antelope.PublicKey
	// CoreSymbol defaults to the dialect's.
	CoreSymbol     *antelope.Symbol
	NoDelays       *bool
	ParentsSatisfy *bool

	// Accounts are there from the start. One with a system account's name
	// replaces that account's permissions and links. Their authorities and
	// links may name accounts that are not there. Only a new chain takes any.
	Accounts []*authz.Account
}

// ErrConflict says that Genesis disagrees with the chain that is stored. The
// error is an ErrNotNew or a ChangeError.
var ErrConflict = errors.New("the chain already exists")

// ErrNotNew refuses Genesis.Accounts.
var ErrNotNew = fmt.Errorf("%w, and accounts can only be loaded into a new one", ErrConflict)

// A Change is a field of Genesis that differs from what is stored.
type Change struct{ Field, Stored, Given string }

// A ChangeError refuses changes to what was fixed when the chain started.
type ChangeError []Change

func (e ChangeError) Error() string {
	return fmt.Sprintf("%v, so these cannot change: %+v", ErrConflict, []Change(e))
}

// Unwrap returns ErrConflict.
func (ChangeError) Unwrap() error { return ErrConflict }

func or[T any](given *T, fallback T) T {
	if given != nil {
		return *given
	}
	return fallback
}

func differs[T comparable](field string, given *T, stored T) ChangeError {
	if given == nil || *given == stored {
		return nil
	}
	return ChangeError{{field, fmt.Sprint(stored), fmt.Sprint(*given)}}
}

func (g *Genesis) agrees(c *Chain) error {
	changes := slices.Concat(
		differs("Dialect", g.Dialect, c.Dialect),
		differs("ChainID", g.ChainID, c.ID),
		differs("Key", g.Key, c.GenesisKey),
		differs("CoreSymbol", g.CoreSymbol, c.CoreSymbol),
		differs("NoDelays", g.NoDelays, c.NoDelays),
		differs("ParentsSatisfy", g.ParentsSatisfy, c.ParentsSatisfy),
	)
	switch {
	case len(g.Accounts) > 0:
		return ErrNotNew
	case len(changes) > 0:
		return changes
	}
	return nil
}

// openChain returns the chain in s, which it starts if there is none.
func openChain(s *store.Store, g *Genesis, now time.Time) (*Chain, error) {
	c, err := readDurable(s, ReadChain)
	if err == nil {
		return c, g.agrees(c)
	} else if !errors.Is(err, ErrNoChain) {
		return nil, err
	}
	commit, err := s.Update(func(o *store.Overlay) (err error) {
		// Another node may have started it since the snapshot.
		if c, err = ReadChain(o); err == nil {
			return g.agrees(c)
		} else if errors.Is(err, ErrNoChain) {
			c, err = g.start(o, now)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return c, commit.Wait(context.Background())
}

func (g *Genesis) chain(now time.Time) (*Chain, error) {
	c := &Chain{
		Rules:      authz.Rules{Dialect: or(g.Dialect, antelope.EOSIO), NoDelays: or(g.NoDelays, false), ParentsSatisfy: or(g.ParentsSatisfy, false)},
		GenesisKey: or(g.Key, antelope.DevelopmentKey().Public()),
		origin:     antelope.NewTimePoint(now.Truncate(BlockInterval)) - genesisBlock*blockMicros,
	}
	c.CoreSymbol = or(g.CoreSymbol, c.Dialect.CoreSymbol())
	c.ID = or(g.ChainID, sha256.Sum256(c.GenesisKey.Append([]byte("topi "+c.Dialect.String()))))
	if !c.Dialect.Supports(c.GenesisKey.Type()) {
		return nil, fmt.Errorf("the genesis key is of type %s, which the %s dialect does not have", c.GenesisKey.Type(), c.Dialect)
	}
	return c, nil
}

func (g *Genesis) start(w store.Writer, now time.Time) (*Chain, error) {
	c, err := g.chain(now)
	if err != nil {
		return nil, err
	}
	w.Set(newKey(prefixChain), c.append(nil))
	w.Set(newKey(prefixSeal), new(seal(genesisBlock)).append(nil))
	// The exact time sets this chain's blocks apart from those of an earlier
	// one with the same id, so that no transaction is valid on both.
	first := header{digest: sha256.Sum256(appendNumbers(c.append(nil), now.UnixNano()))}
	w.Set(newKey(prefixHeader).number(0), first.append(nil))

	system := c.systemAccounts()
	loaded := make(map[antelope.Name]bool, len(g.Accounts))
	for _, given := range g.Accounts {
		a, err := loadable(given), c.Validate(given)
		if loaded[a.Name] {
			err = errors.New("it is given twice")
		}
		if err != nil {
			return nil, fmt.Errorf("cannot load account %s: %w", given.Name, err)
		}
		if standard, ok := system[a.Name]; ok {
			a.Privileged = a.Privileged || standard.Privileged // its built-in contract needs it
		}
		loaded[a.Name] = true
		c.create(w, a)
	}
	for name, a := range system {
		if !loaded[name] {
			c.create(w, a)
		}
	}
	return c, nil
}

func (c *Chain) systemAccounts() map[antelope.Name]*authz.Account {
	accounts := map[antelope.Name]*authz.Account{}
	add := func(name antelope.Name, owner, active antelope.Authority) *authz.Account {
		accounts[name] = authz.NewAccount(name, owner, active)
		return accounts[name]
	}
	genesis, nobody := antelope.KeyAuthority(c.GenesisKey), antelope.Authority{Threshold: 1}
	for _, b := range contracts.Builtins(c.Dialect) {
		add(b.Account, genesis, genesis).Privileged = b.Privileged
	}
	add(c.Dialect.Null(), nobody, nobody)
	producers := antelope.LevelAuthority(antelope.Level{Actor: c.Dialect.System(), Permission: antelope.Active})
	prods := add(c.Dialect.Prods(), nobody, producers)
	major, minor := antelope.MustName("prod.major"), antelope.MustName("prod.minor")
	prods.Permissions = append(prods.Permissions,
		authz.Permission{Name: major, Parent: antelope.Active, Authority: producers},
		authz.Permission{Name: minor, Parent: major, Authority: producers})
	return accounts
}

// loadable copies an account, with its permissions in the order that is fastest to search.
func loadable(given *authz.Account) *authz.Account {
	a := *given
	a.Permissions = slices.SortedFunc(slices.Values(a.Permissions), func(p, q authz.Permission) int { return cmp.Compare(p.Name, q.Name) })
	return &a
}

// create stores an account of the genesis block, with its built-in contract's ABI.
func (c *Chain) create(w store.Writer, a *authz.Account) {
	p := profile{auth: a, created: genesisBlock}
	m := meta{ram: ram.Account(a) - c.freeRAM(a.Name), limits: unlimited, billed: genesisBlock}
	if builtin := contracts.Builtin(c.Dialect, a.Name); builtin != nil {
		w.Set(newKey(prefixABI).name(a.Name), builtin.ABI)
		p.abiHash, p.abiSeq = hashOf(builtin.ABI), 1
		m.ram += int64(len(builtin.ABI))
	}
	new(accountWriter).write(w, new(account), &account{profile: p, meta: m})
}
