package ledger

import (
	"context"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/fault"
)

// Activation is a protocol feature, and the first block that had it.
type Activation struct {
	*features.Feature
	Block uint32
}

// initialFeatures are active from the first block.
func (c *Chain) initialFeatures() []*features.Feature {
	switch {
	case c.Bare:
		return nil
	case c.LikeSpring:
		return features.All()
	}
	return features.Leap4()
}

// lenient chains let a boot script activate the features that they started with.
func (c *Chain) lenient() bool { return !c.Bare && !c.LikeSpring }

// Features lists the active features, in the order of their activation.
func (v *View) Features() []Activation {
	var all []Activation
	for _, f := range v.Chain().initialFeatures() {
		all = append(all, Activation{f, 1})
	}
	return append(all, v.protocol.activated...)
}

// Has reports whether a feature is active.
func (v *View) Has(n features.Number) bool { return v.protocol.active.Has(n) }

// NextFeatures lists those that the next block will activate.
func (v *View) NextFeatures() []*features.Feature { return v.protocol.next.features }

// FeatureActive also counts, on a lenient chain, the two features that make
// contracts' deferred transactions do nothing, since here they never do anything.
func (t *turn) FeatureActive(digest antelope.Checksum256) bool {
	f := features.ByDigest(digest)
	if f == nil {
		return false
	}
	deferred := f.Number == features.DisableDeferred1 || f.Number == features.DisableDeferred2
	return t.x.protocol.active.Has(f.Number) || deferred && t.x.chain.lenient()
}

func (t *turn) Preactivate(digest antelope.Checksum256) error {
	f := features.ByDigest(digest)
	switch {
	case f != nil:
		return t.x.proposeFeature(f)
	case t.x.chain.lenient():
		return unknownFeature(fault.ProtocolFeature, digest)
	}
	return unknownFeature(fault.Subjective, digest)
}

func unknownFeature(kind fault.Kind, digest antelope.Checksum256) error {
	return kind.Errorf("protocol feature with digest '%s' is unrecognized: topi has those of Spring 1.2", digest)
}

func (w *writer) proposeFeature(f *features.Feature) error {
	coming := func(f *features.Feature) bool {
		return w.protocol.active.Has(f.Number) || slices.Contains(w.protocol.next.features, f)
	}
	switch {
	case coming(f) && w.chain.lenient():
		return nil
	case w.protocol.active.Has(f.Number):
		return fault.ProtocolFeature.Errorf("protocol feature %s is already activated", f.Name)
	case coming(f):
		return fault.ProtocolFeature.Errorf("protocol feature %s is already pre-activated", f.Name)
	}
	for _, digest := range f.Dependencies {
		if needed := features.ByDigest(digest); !coming(needed) {
			return fault.ProtocolFeature.Errorf("protocol feature %s depends on %s, so activate that first: %s", f.Name, needed.Name, digest)
		}
	}
	w.propose(func(next *proposals) { next.features = append(slices.Clip(next.features), f) })
	return nil
}

func (w *writer) activate(proposed []*features.Feature) {
	for _, f := range proposed {
		w.amend(func(p *protocol) { p.activated = append(slices.Clip(p.activated), Activation{f, w.pending}) })
		if f.Number == features.DisableDeferred1 {
			w.nextDue = 0 // whatever waits expires now
		}
	}
}

// ScheduleFeatures activates features in the next block, as a producer may
// without a transaction. That holds only for PREACTIVATE_FEATURE.
func (l *Ledger) ScheduleFeatures(ctx context.Context, digests []antelope.Checksum256) error {
	for i, digest := range digests {
		switch f := features.ByDigest(digest); {
		case slices.Contains(digests[:i], digest):
			return fault.InvalidFeaturesToActivate.Errorf("duplicate digests: %s", digest)
		case f == nil:
			return unknownFeature(fault.ProtocolFeature, digest)
		case f.Number != features.Preactivate:
			return fault.ProtocolFeature.Errorf("protocol feature requires preactivation: send %s::activate for %s", l.chain.Dialect.System(), f.Name)
		}
	}
	var refusal error
	err := l.update(ctx, func(w *writer) error {
		if f := features.ByNumber(features.Preactivate); len(digests) > 0 && !slices.Contains(w.protocol.next.features, f) {
			refusal = w.proposeFeature(f)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return refusal
}

// checkImports refuses code that needs a feature which a bare chain does not
// have yet. On other chains every host function is there from the start.
func (x *execution) checkImports(code []byte) error {
	if !x.chain.Bare {
		return nil
	}
	imports, err := x.engine.Imports(code)
	for _, function := range imports {
		if f := features.ByImport(function); f != nil && !x.protocol.active.Has(f.Number) {
			return fault.WASMSerialization.Errorf("env.%s unresolveable: the protocol feature %s is not active; its digest is %s", function, f.Name, f.Digest)
		}
	}
	return err
}
