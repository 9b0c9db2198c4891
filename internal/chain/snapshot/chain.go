package snapshot

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
)

func (l *loader) readGenesis() error {
	d, err := l.only()
	if err != nil {
		return err
	}
	l.facts.ChainID = sha256.Sum256(d.Raw(d.Len()))
	return nil
}

// wasmLimitsSize is that of [wasm.Limits] without their version.
const wasmLimitsSize = 11 * 4

func (l *loader) readProperties() error {
	d, err := l.only()
	if err != nil {
		return err
	}
	version := l.facts.Version
	if d.Uint8() == 1 {
		d.Uint32() // the block that proposed a schedule
	}
	_, ok := decodeSchedule(d, version)
	packed := parameters.Default().Append(nil)
	if version >= 5 {
		copy(packed, d.Raw(parameters.Size))
	} else {
		copy(packed, d.Raw(parameters.FirstVersionSize))
	}
	if version >= 9 {
		d.Raw(4 + 4) // the limits of synchronous calls
	}
	id := l.facts.ChainID
	if version >= 3 {
		id = d.Checksum256()
	}
	if 4 <= version && version <= 6 {
		d.Raw(12) // the limits of a database that was withdrawn
	}
	var wasmLimits []byte
	if version >= 4 {
		wasmLimits = d.Raw(wasmLimitsSize)
	}
	config, _ := parameters.Unpack(packed)
	if !ok || d.Err() != nil || d.Len() > 0 || config.Validate() != nil {
		l.facts.Modified = true
		return nil
	}
	l.facts.ChainID, l.inherits.Parameters = id, config
	if wasmLimits != nil {
		var limits wasm.Limits
		_, _ = binary.Decode(append(make([]byte, 4), wasmLimits...), binary.LittleEndian, &limits) // it has that size
		limits.Write(l.kept)
	}
	return nil
}

// readFeatures counts those that the next block would activate as active.
func (l *loader) readFeatures() error {
	d, err := l.only()
	if err != nil {
		return err
	}
	for range d.Count(hashSize + 4) {
		l.activate(d.Checksum256(), d.Uint32())
	}
	for range d.Count(hashSize) {
		l.activate(d.Checksum256(), l.facts.Head())
	}
	if d.Err() != nil {
		return l.damaged("the protocol features cannot be read")
	}
	return l.settle()
}

func (l *loader) activate(digest antelope.Checksum256, block uint32) {
	switch f := features.ByDigest(digest); {
	case f == nil:
		l.facts.unknownFeatures++
	case !slices.ContainsFunc(l.inherits.Features, func(a ledger.Activation) bool { return a.Feature == f }):
		l.inherits.Features = append(l.inherits.Features, ledger.Activation{Feature: f, Block: block})
	}
}

func (l *loader) readSequence() error {
	d, err := l.only()
	if err == nil {
		l.inherits.Actions = d.Uint64()
	}
	return err
}

func (l *loader) readVirtualLimits() error {
	_, err := l.row(func(d *antelope.Decoder) {
		d.Raw(2*averageSize + 5*8) // the use of blocks, and sums that follow from the accounts
		l.inherits.Weights.VirtualNET, l.inherits.Weights.VirtualCPU = d.Uint64(), d.Uint64()
	})
	return err
}

// settle works out the chain's rules, from what the first sections have told.
func (l *loader) settle() error {
	f, h := &l.facts, &l.inherits
	f.ChainID = cmp.Or(f.ChainID, l.Chain)
	if l.Chain != (antelope.Checksum256{}) && l.Chain != f.ChainID {
		return fmt.Errorf("the snapshot is of the chain %s, not %s", publicchain.Name(f.ChainID), publicchain.Name(l.Chain))
	}
	public, isPublic := publicchain.ByID(f.ChainID)
	if isPublic {
		h.Dialect = public.Dialect
	}
	// Leap 4 and 5 both write version 6, and only their features can tell them apart.
	h.LikeSpring = f.Version >= 8 || slices.ContainsFunc(h.Features, func(a ledger.Activation) bool {
		return !slices.Contains(features.Leap4(), a.Feature)
	})
	if h.LikeSpring || f.Version < 6 {
		f.Known.NoDelays = new(h.LikeSpring)
	}
	if !f.Modified {
		told := h.Parameters
		f.Known.AuthorityDepth, f.Known.InlineDepth, f.Known.LongestDelaySec = &told.AuthorityDepth, &told.InlineDepth, &told.Delay
	}
	f.Known = f.Known.Or(public.Parameters)
	rules := f.Known.Into(authz.Rules{})
	if f.Modified {
		h.Parameters = parameters.For(rules)
	}
	h.NoDelays = rules.NoDelays
	h.From, h.Head = cmp.Or(f.ChainID, f.HeadID), f.Head()
	if l.Adjust == nil {
		return nil
	}
	return l.Adjust(f, h)
}

func (l *loader) writeChain() (*ledger.Chain, error) {
	h := &l.inherits
	h.CoreSymbol, h.Now = cmp.Or(h.CoreSymbol, h.Dialect.CoreSymbol()), l.facts.HeadTime
	if l.Now != nil {
		h.Now = l.Now()
	}
	return h.Write(l.kept)
}
