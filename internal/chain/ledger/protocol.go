package ledger

import (
	"bytes"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
)

// protocol is what a system contract can change about the chain itself. It is
// replaced, never changed, so that a pointer to it is a savepoint. A chain
// stores none of it until it differs from the defaults.
type protocol struct {
	parameters parameters.Chain // stored apart, under parametersKey

	activated  []Activation // since genesis
	version    uint32       // of the active schedule of producers
	generation uint32       // of the active policy of finalizers; 0 before the first
	unbilled   int64        // the RAM that schedules have added to the producers' account
	enacted    uint32       // the last block in which proposals took effect
	opened     uint32       // the last block that kept its onblock without a transaction
	next       proposals

	// These follow from the rest.
	active features.Set
	rules  authz.Rules
}

// proposals take effect when block due starts. It is 0 if there are none.
type proposals struct {
	due        uint32
	features   []*features.Feature
	schedule   antelope.Bytes // packed; empty if none is proposed
	finalizers antelope.Bytes // the same
}

func (p *proposals) equal(other *proposals) bool {
	return slices.Equal(p.features, other.features) && bytes.Equal(p.schedule, other.schedule) && bytes.Equal(p.finalizers, other.finalizers)
}

func (p *protocol) append(b []byte) []byte {
	b = appendCount(b, len(p.activated))
	for _, a := range p.activated {
		b = le.AppendUint32(append(b, byte(a.Number)), a.Block)
	}
	b = le.AppendUint32(le.AppendUint32(b, p.version), p.generation)
	b = le.AppendUint32(le.AppendUint32(appendNumbers(b, p.unbilled), p.enacted), p.opened)
	b = appendCount(le.AppendUint32(b, p.next.due), len(p.next.features))
	for _, f := range p.next.features {
		b = append(b, byte(f.Number))
	}
	return p.next.finalizers.Append(p.next.schedule.Append(b))
}

func (p *protocol) decode(d *decoder) {
	feature := func() *features.Feature {
		f := features.ByNumber(features.Number(d.Uint8()))
		d.require(f != nil)
		return f
	}
	for range d.Count(5) {
		p.activated = append(p.activated, Activation{feature(), d.Uint32()})
	}
	p.version, p.generation = d.Uint32(), d.Uint32()
	p.unbilled, p.enacted, p.opened = int64(d.Uint64()), d.Uint32(), d.Uint32()
	p.next.due = d.Uint32()
	for range d.Count(1) {
		p.next.features = append(p.next.features, feature())
	}
	p.next.schedule, p.next.finalizers = bytes.Clone(d.Bytes()), bytes.Clone(d.Bytes())
}

func (c *Chain) readProtocol(r store.Reader) (p *protocol, err error) {
	p = &protocol{}
	if _, err = read(r, newKey(prefixProtocol), p); err != nil {
		return nil, err
	}
	if p.parameters, err = readParameters(r); err != nil {
		return nil, err
	}
	c.derive(p)
	return p, nil
}

func readParameters(r store.Reader) (parameters.Chain, error) {
	packed, err := r.Get([]byte(parametersKey))
	if packed == nil {
		return parameters.Default(), err
	}
	stored, ok := parameters.Unpack(packed)
	if !ok {
		return stored, corrupt("the chain's parameters have %d bytes", len(packed))
	}
	// A chain of format 1 stored whatever it was given, and went by the defaults.
	if stored.Validate() == nil {
		return stored, nil
	}
	return parameters.Default(), nil
}

// derive fills in the fields of p that are not stored.
func (c *Chain) derive(p *protocol) {
	p.active = 0
	for _, f := range c.initialFeatures() {
		p.active = p.active.With(f.Number)
	}
	for _, a := range p.activated {
		p.active = p.active.With(a.Number)
	}
	p.rules = p.parameters.Into(authz.Rules{
		Dialect:        c.Dialect,
		ParentsSatisfy: c.parentsSatisfy,
		NoDelays:       c.noDelays || p.active.Has(features.DisableDeferred1),
	})
}

// follow makes the writer go by p from now on, even within a transaction.
func (w *writer) follow(p *protocol) {
	if p != w.protocol {
		w.protocol = p
		w.run.checker = checker(p.rules, &w.run, w.overlay) // the overlay lasts as long as its epoch
	}
}

// amend stores and follows a changed copy of the protocol. change must not
// write to what the copy shares with the original.
func (w *writer) amend(change func(*protocol)) {
	p := *w.protocol
	change(&p)
	w.chain.derive(&p)
	if p.parameters != w.protocol.parameters {
		w.overlay.Set([]byte(parametersKey), p.parameters.Append(nil))
	}
	w.overlay.Set(newKey(prefixProtocol), p.append(nil))
	marked := *w.chain
	marked.form = extendedForm
	w.overlay.Set(newKey(prefixChain), marked.append(nil))
	w.follow(&p)
}

// propose amends what takes effect in the next block.
func (w *writer) propose(change func(*proposals)) {
	w.amend(func(p *protocol) {
		p.next.due = w.pending + 1
		change(&p.next)
	})
}

// enact puts the proposals into effect.
func (w *writer) enact() error {
	next := w.protocol.next
	x := w.begin(antelope.Checksum256{}, &antelope.SignedTransaction{}, Commit)
	return x.atomically(func() error {
		w.amend(func(p *protocol) { p.next, p.enacted = proposals{}, w.pending })
		w.activate(next.features)
		w.installFinalizers(next.finalizers)
		return x.installSchedule(next.schedule)
	})
}

func (t *turn) Parameters() parameters.Chain { return t.x.protocol.parameters }

func (t *turn) SetParameters(c parameters.Chain) error {
	if err := c.Validate(); err != nil {
		return err
	}
	t.x.amend(func(p *protocol) { p.parameters = c })
	return nil
}

// Parameters are the chain's, as its genesis or a system contract last set them.
func (v *View) Parameters() parameters.Chain { return v.protocol.parameters }

// Rules are those that the next transaction will be held to.
func (v *View) Rules() authz.Rules { return v.protocol.rules }
