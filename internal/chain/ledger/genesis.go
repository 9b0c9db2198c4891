package ledger

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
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
	// Parameters default to nodeos's.
	Parameters *parameters.Chain
	// Bare starts as nodeos does: with three accounts, no contracts and no protocol features.
	Bare *bool
	// LikeSpring takes Spring's features, limits and errors for those of Leap 4.
	LikeSpring *bool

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
		differs("NoDelays", g.NoDelays, c.noDelays),
		differs("ParentsSatisfy", g.ParentsSatisfy, c.parentsSatisfy),
		differs("Parameters", g.Parameters, c.parameters),
		differs("Bare", g.Bare, c.Bare),
		differs("LikeSpring", g.LikeSpring, c.LikeSpring),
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
		Dialect:        or(g.Dialect, antelope.EOSIO),
		Bare:           or(g.Bare, false),
		LikeSpring:     or(g.LikeSpring, false),
		parentsSatisfy: or(g.ParentsSatisfy, false),
		parameters:     or(g.Parameters, parameters.Default()),
		GenesisKey:     or(g.Key, antelope.DevelopmentKey().Public()),
		origin:         antelope.NewTimePoint(now.Truncate(BlockInterval)) - genesisBlock*blockMicros,
	}
	if c.Bare || c.LikeSpring || c.parameters != parameters.Default() {
		c.form = extendedForm
	}
	neverDelays := c.LikeSpring || !c.Dialect.HasWaits()
	c.noDelays = or(g.NoDelays, neverDelays)
	if neverDelays && !c.noDelays {
		return nil, errors.New("neither a chain like Spring nor one of today's Wire can take delays")
	}
	c.CoreSymbol = or(g.CoreSymbol, c.Dialect.CoreSymbol())
	c.ID = or(g.ChainID, sha256.Sum256(c.GenesisKey.Append([]byte("topi "+c.Dialect.String()))))
	if !c.Dialect.Supports(c.GenesisKey.Type()) {
		return nil, fmt.Errorf("the genesis key is of type %s, which the %s dialect does not have", c.GenesisKey.Type(), c.Dialect)
	}
	return c, c.parameters.Validate()
}

func (g *Genesis) start(w store.Writer, now time.Time) (*Chain, error) {
	c, err := g.chain(now)
	if err != nil {
		return nil, err
	}
	c.writeFirst(w, 0, now)
	if c.parameters != parameters.Default() {
		w.Set([]byte(parametersKey), c.parameters.Append(nil))
	}

	initial := protocol{parameters: c.parameters}
	c.derive(&initial)
	system := c.systemAccounts()
	loaded := make(map[antelope.Name]bool, len(g.Accounts))
	for _, given := range g.Accounts {
		a, err := loadable(given), initial.rules.Validate(given)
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

// writeFirst stores the records that every chain has. actions is where the global sequence stands.
func (c *Chain) writeFirst(w store.Writer, actions uint64, now time.Time) {
	w.Set(newKey(prefixChain), c.append(nil))
	w.Set(newKey(prefixSeal), new(seal(c.firstHead())).append(nil))
	// The exact time sets this chain's blocks apart from those of an earlier
	// one with the same id, so that no transaction is valid on both.
	first := header{actions: actions, digest: sha256.Sum256(appendNumbers(c.append(nil), now.UnixNano()))}
	w.Set(newKey(prefixHeader).number(0), first.append(nil))
}

func (c *Chain) systemAccounts() map[antelope.Name]*authz.Account {
	accounts := map[antelope.Name]*authz.Account{}
	add := func(name antelope.Name, owner, active antelope.Authority) *authz.Account {
		accounts[name] = authz.NewAccount(name, owner, active)
		return accounts[name]
	}
	genesis, nobody := antelope.KeyAuthority(c.GenesisKey), antelope.Authority{Threshold: 1}
	for _, b := range contracts.Builtins(c.Dialect) {
		if !c.Bare || b.Account == c.Dialect.System() {
			add(b.Account, genesis, genesis).Privileged = b.Privileged
		}
	}
	add(c.Dialect.Null(), nobody, nobody)
	producers := antelope.LevelAuthority(antelope.Level{Actor: c.Dialect.System(), Permission: antelope.Active})
	prods := add(c.Dialect.Prods(), nobody, producers)
	prods.Permissions = append(prods.Permissions,
		authz.Permission{Name: prodMajor, Parent: antelope.Active, Authority: producers},
		authz.Permission{Name: prodMinor, Parent: prodMajor, Authority: producers})
	return accounts
}

// loadable copies an account, with its permissions in the order that is fastest to search.
func loadable(given *authz.Account) *authz.Account {
	a := *given
	a.Permissions = slices.SortedFunc(slices.Values(a.Permissions), func(p, q authz.Permission) int { return cmp.Compare(p.Name, q.Name) })
	return &a
}

// initialABI is that of an account's built-in contract, or of the native actions, or nil.
func (c *Chain) initialABI(account antelope.Name) []byte {
	if builtin := c.builtin(account); builtin != nil {
		return builtin.ABI
	} else if account == c.Dialect.System() {
		return abi.Native(c.Dialect).Append(nil)
	}
	return nil
}

// create stores an account of the genesis block.
func (c *Chain) create(w store.Writer, a *authz.Account) {
	p := profile{auth: a, created: genesisBlock}
	m := meta{ram: ram.Account(a) - c.freeRAM(a.Name), limits: unlimited, billed: genesisBlock}
	if raw := c.initialABI(a.Name); raw != nil {
		w.Set(newKey(prefixABI).name(a.Name), raw)
		p.abiHash, p.abiSeq = hashOf(raw), 1
		m.ram += int64(len(raw))
	}
	new(accountWriter).write(w, new(account), &account{profile: p, meta: m})
}
