package ledger

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

var _ contracts.Host = (*turn)(nil)

func (t *turn) Call() *contracts.Call       { return &t.call }
func (t *turn) SetReturnValue(value []byte) { t.trace.ReturnValue = value }
func (t *turn) Print(text string)           { t.console = append(t.console, text...) }
func (t *turn) Checker() *authz.Checker     { return &t.x.checker }
func (t *turn) State() store.Writer         { return t.x.overlay }
func (t *turn) Meter() *contracts.Meter     { return &t.x.meter }

// Notify takes any name. As in nodeos, a missing account fails when its turn comes.
func (t *turn) Notify(receiver antelope.Name) error {
	if !slices.ContainsFunc(t.receivers, func(r *ActionTrace) bool { return r.Receiver == receiver }) {
		t.receivers = append(t.receivers, t.x.schedule(t.call.Action, receiver, t))
	}
	return t.x.meter.Spend(workPerLookup + int64(len(t.receivers)))
}

func (t *turn) SendInline(action antelope.Action) error {
	x, actions := t.x, []antelope.Action{action}
	if err := t.checkInline(&action, false); err != nil {
		return err
	}
	if !t.call.Privileged && !t.call.ReadOnly {
		code := antelope.Level{Actor: t.call.Receiver, Permission: x.chain.Dialect.Code()}
		if err := x.authorize(actions, authz.Evidence{Approved: []antelope.Level{code}, Delay: x.age()}, t); err != nil {
			return err
		}
	}
	t.inline = append(t.inline, x.schedule(&actions[0], action.Account, t))
	return nil
}

func (t *turn) SendContextFree(action antelope.Action) error {
	if err := t.checkInline(&action, true); err != nil {
		return err
	}
	sent := t.x.schedule(&action, action.Account, t)
	sent.ContextFree = true
	t.free = append(t.free, sent)
	return nil
}

// checkInline checks an inline action's size and that all it names exists.
func (t *turn) checkInline(a *antelope.Action, contextFree bool) error {
	x := t.x
	x.buf = a.Append(x.buf[:0])
	if most := x.protocol.parameters.InlineBytes; uint64(len(x.buf)) >= uint64(most) {
		return fault.InlineActionTooBig.Errorf("inline action %s takes %d bytes, and must take less than %d", a, len(x.buf), most)
	}
	if err := x.meter.Spend(workPerTurn + workPerByte*int64(len(x.buf))); err != nil {
		return err
	}
	if code, err := x.accounts.get(x.overlay, a.Account); err != nil {
		return err
	} else if code.auth == nil {
		return fault.ActionValidate.Errorf("inline action's code account %s does not exist", a.Account)
	}
	if contextFree && len(a.Authorization) > 0 {
		return fault.ActionValidate.Errorf("context-free action %s cannot have authorizations", a)
	}
	for _, level := range a.Authorization {
		switch actor, err := x.accounts.get(x.overlay, level.Actor); {
		case err != nil:
			return err
		case actor.auth == nil:
			return fault.ActionValidate.Errorf("inline action %s declares %s, but that account does not exist", a, level)
		case level.Permission == 0:
			return fault.InvalidPermission.Errorf("inline action %s declares %s with no permission", a, level.Actor)
		case actor.auth.Permission(level.Permission) == nil && !x.chain.Dialect.IsPayer(level):
			return fault.ActionValidate.Errorf("inline action %s declares %s, but that permission does not exist", a, level)
		}
	}
	if !t.call.Privileged && !x.chain.LikeSpring && len(a.Data) >= limits.UnprivilegedInlineBytes {
		return fault.InlineActionTooBigNonprivileged.Errorf("inline action %s has %d bytes of data, and %s, which is not privileged, must send less than %d",
			a, len(a.Data), t.call.Receiver, limits.UnprivilegedInlineBytes)
	}
	return nil
}

func (t *turn) Account(name antelope.Name) (contracts.AccountInfo, bool, error) {
	e, err := t.x.accounts.get(t.x.overlay, name)
	if err != nil || e.auth == nil {
		return contracts.AccountInfo{}, false, err
	}
	return contracts.AccountInfo{
		Created: t.x.chain.pastTime(e.created), Privileged: e.auth.Privileged, Limits: e.limits,
		CodeHash: e.codeHash, CodeSequence: e.codeSeq,
	}, true, nil
}

func (t *turn) PermissionLastUsed(level antelope.Level) (antelope.TimePoint, error) {
	if level.Actor == 0 || level.Permission == 0 {
		return 0, fault.InvalidPermission.Errorf("%q is not a whole permission level", level)
	}
	e, err := t.x.accounts.get(t.x.overlay, level.Actor)
	if err != nil {
		return 0, err
	}
	if e.auth.Permission(level.Permission) == nil {
		return 0, fault.PermissionQuery.Errorf("permission %s does not exist", level)
	}
	return t.x.chain.pastTime(e.lastUsed(level.Permission)), nil
}

func (t *turn) SetPrivileged(name antelope.Name, privileged bool) error {
	e, err := t.x.existing(name)
	if err != nil {
		return err
	}
	changed := *e.auth
	changed.Privileged = privileged
	t.x.accounts.edit(e).auth = &changed
	return nil
}

func (t *turn) SetLimits(name antelope.Name, l contracts.Limits) error {
	x := t.x
	e, err := x.existing(name)
	if err != nil {
		return err
	}
	if l.NET != e.limits.NET || l.CPU != e.limits.CPU {
		total, err := readWeights(x.overlay)
		if err != nil {
			return err
		}
		if !total.replace(e.limits, l) {
			return fault.ResourceExhausted.Errorf("with these weights for %s, the sum over all accounts would not fit 64 bits", name)
		}
		x.overlay.Set(newKey(prefixWeights), total.append(nil))
	}
	if l.RAM >= 0 && (e.limits.RAM < 0 || l.RAM < e.limits.RAM) {
		x.holdToQuota(e)
	}
	x.accounts.edit(e).limits = l
	return nil
}

// ChargeRAM lists the payer among the turn's deltas even for 0 bytes, as nodeos does.
func (t *turn) ChargeRAM(payer antelope.Name, delta int64) error {
	if err := t.x.addRAM(payer, delta); err != nil {
		return err
	}
	deltas := &t.trace.RAMDeltas
	i, listed := slices.BinarySearchFunc(*deltas, payer, func(d RAMDelta, n antelope.Name) int { return cmp.Compare(d.Account, n) })
	if !listed {
		*deltas = slices.Insert(*deltas, i, RAMDelta{Account: payer})
	}
	(*deltas)[i].Delta += delta
	return nil
}
