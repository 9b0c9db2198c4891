package ledger

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
)

// Inheritance is what a chain takes over from another, as a fork or from a
// snapshot, apart from accounts and tables.
type Inheritance struct {
	// ID is the new chain's own. If it is zero, one is derived from From.
	ID, From   antelope.Checksum256
	Dialect    antelope.Dialect
	CoreSymbol antelope.Symbol
	// Builtins is set if the other is a topi with its built-in contracts.
	Builtins, LikeSpring     bool
	NoDelays, ParentsSatisfy bool
	Parameters               parameters.Chain
	Features                 []Activation
	Schedule                 Schedule // may be empty
	Weights                  Weights
	// The new chain's head has the number Head, or that of a new chain's if it is greater, and the time Now.
	Head uint32
	Now  time.Time

	// The rest may be left out.

	Finalizers Finalizers
	Actions    uint64 // the global action sequence
}

// Write stores what is inherited, as the start of a chain that has no accounts yet.
func (h *Inheritance) Write(w store.Writer) (*Chain, error) {
	head := max(h.Head, genesisBlock)
	c := &Chain{
		ID: h.ID, Dialect: h.Dialect, CoreSymbol: h.CoreSymbol, GenesisKey: antelope.DevelopmentKey().Public(),
		Bare: !h.Builtins, LikeSpring: h.LikeSpring, noDelays: h.NoDelays, parentsSatisfy: h.ParentsSatisfy,
		parameters: h.Parameters, form: extendedForm, inheritedAt: head,
		origin: antelope.NewTimePoint(h.Now.Truncate(BlockInterval)) - antelope.TimePoint(head)*blockMicros,
	}
	if c.ID == (antelope.Checksum256{}) {
		c.ID = sha256.Sum256(append([]byte("topi copy of "), h.From[:]...))
	}
	if err := c.parameters.Validate(); err != nil {
		return nil, err
	}
	if head >= lastBlock {
		return nil, fmt.Errorf("the head is block %d, and topi counts blocks up to %d", head, lastBlock)
	}
	p := protocol{activated: slices.DeleteFunc(slices.Clone(h.Features), func(a Activation) bool {
		return slices.ContainsFunc(c.initialFeatures(), func(f *features.Feature) bool { return f.Number == a.Number })
	})}
	switch s := h.Schedule; {
	case len(s.Producers) == 0:
	case s.Version > 0:
		p.version = s.Version
		w.Set(newKey(prefixSchedule).number(0), s.append(nil))
	case len(s.Producers[0].Keys) > 0: // the first schedule follows from this key
		c.GenesisKey = s.Producers[0].Keys[0].Key
	}
	if h.Finalizers.Generation > 0 {
		p.generation = h.Finalizers.Generation
		w.Set(newKey(prefixFinalizers), h.Finalizers.append(nil))
	}
	c.writeFirst(w, h.Actions, h.Now)
	w.Set([]byte(parametersKey), c.parameters.Append(nil))
	w.Set(newKey(prefixProtocol), p.append(nil))
	w.Set(newKey(prefixWeights), h.Weights.append(nil))
	return c, nil
}

// InheritedAccount is an account as another chain has it, but for its code and ABI.
type InheritedAccount struct {
	*authz.Account
	Created, CodeUpdated antelope.TimePoint   // CodeUpdated is 0 if never
	CodeHash, ABIHash    antelope.Checksum256 // zero for none
	RAMUsage             int64
	Limits               contracts.Limits

	// The rest may be left out.

	NETUsed, CPUUsed           uint64 // of late, in bytes and microseconds
	CodeSequence, ABISequence  uint64
	RecvSequence, AuthSequence uint64
	LastUsed                   map[antelope.Name]antelope.TimePoint
	Averages                   *Averages // in the place of NETUsed and CPUUsed
}

// Averages are an account's use of NET and CPU as nodeos keeps it: a block's
// share, in millionths, as of the time at which it was last billed.
type Averages struct {
	NET, CPU uint64
	Billed   antelope.TimePoint
}

// Inherit stores an account, with its entries in the index of keys and levels.
func (c *Chain) Inherit(w store.Writer, from *InheritedAccount) {
	a := account{
		profile: profile{
			auth: loadable(from.Account), created: c.pastBlock(from.Created),
			codeHash: from.CodeHash, abiHash: from.ABIHash, codeSeq: from.CodeSequence, abiSeq: from.ABISequence,
		},
		meta: meta{
			recvSeq: from.RecvSequence, authSeq: from.AuthSequence, ram: from.RAMUsage, limits: from.Limits,
			net: average(0).plus(from.NETUsed), cpu: average(0).plus(from.CPUUsed), billed: c.firstHead(),
		},
	}
	if use := from.Averages; use != nil {
		a.net, a.cpu = average(use.NET), average(use.CPU)
		a.billed = c.pastBlock(min(use.Billed, c.BlockTime(a.billed)))
	}
	if from.CodeUpdated != 0 {
		a.codeUpdated = c.pastBlock(from.CodeUpdated)
	}
	// A record has room for a contract only if a sequence says that one was ever set.
	if a.codeUpdated != 0 || a.codeHash != (antelope.Checksum256{}) {
		a.codeSeq = max(a.codeSeq, 1)
	}
	if a.abiHash != (antelope.Checksum256{}) {
		a.abiSeq = max(a.abiSeq, 1)
	}
	for _, permission := range slices.Sorted(maps.Keys(from.LastUsed)) {
		a.used = append(a.used, lastUse{permission, c.pastBlock(from.LastUsed[permission])})
	}
	new(accountWriter).write(w, new(account), &a)
}

// pastBlock gives a time as a block's number. An inherited time may lie before
// block 0, since other chains miss blocks, and its number is then negative.
func (c *Chain) pastBlock(t antelope.TimePoint) uint32 {
	return uint32(int32(min(max((t-c.origin)/blockMicros, -lastBlock), lastBlock)))
}

// pastTime is the inverse of pastBlock.
func (c *Chain) pastTime(block uint32) antelope.TimePoint {
	return c.origin + antelope.TimePoint(int32(block))*blockMicros
}
