package ledger

import (
	"bytes"
	"crypto/sha256"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/ram"
)

// runNative runs the action if it is one of those that a node handles itself.
func (t *turn) runNative() error {
	native, err := t.x.chain.Dialect.Native(*t.call.Action)
	switch {
	case t.call.ReadOnly && (native != nil || err != nil):
		return fault.ActionValidate.Errorf("%s is not allowed in a read-only transaction", t.call.Action.Name)
	case err != nil || native == nil:
		return err
	}
	edited, err := t.x.checker.Edit(*t.call.Action)
	if err != nil {
		return err
	}
	switch data := native.(type) {
	case *antelope.SetCode:
		return t.setCode(data)
	case *antelope.SetABI:
		return t.setABI(data)
	case *antelope.CancelDelay:
		return t.cancelDelay(data)
	}
	return t.storeAccount(native, edited)
}

// storeAccount stores and bills what authz makes of newaccount, updateauth,
// deleteauth, linkauth or unlinkauth.
func (t *turn) storeAccount(native antelope.Native, after *authz.Account) error {
	x := t.x
	e, err := x.accounts.get(x.overlay, after.Name)
	if err != nil {
		return err
	}
	before := e.auth
	x.accounts.edit(e).auth = after
	switch data := native.(type) {
	case *antelope.NewAccount:
		e.created, e.billed, e.limits = x.pending, x.pending, unlimited
	case *antelope.UpdateAuth:
		if before.Permission(data.Permission) == nil {
			e.use(data.Permission, x.pending)
		}
	case *antelope.DeleteAuth:
		e.forget(data.Permission)
	}
	size := ram.Account(after)
	if err := x.meter.Spend(workPerByte * size); err != nil {
		return err
	}
	delta := size - ram.Account(before)
	if _, relinked := native.(*antelope.LinkAuth); relinked && delta == 0 {
		return nil
	}
	return t.ChargeRAM(after.Name, delta)
}

func (t *turn) setCode(data *antelope.SetCode) error {
	x := t.x
	e, err := t.x.existing(data.Account)
	switch {
	case err != nil:
		return err
	case data.VMType != 0:
		return fault.InvalidContractVMType.Errorf("vmtype must be 0, not %d", data.VMType)
	case data.VMVersion != 0:
		return fault.InvalidContractVMVersion.Errorf("vmversion must be 0, not %d", data.VMVersion)
	}
	hash := hashOf(data.Code)
	switch {
	case hash == e.codeHash && len(data.Code) == 0:
		return fault.SetExactCode.Errorf("contract is already cleared: %s has no code", e.name)
	case hash == e.codeHash:
		return fault.SetExactCode.Errorf("contract is already running this version of code: %s has %s", e.name, hash)
	case len(data.Code) > 0:
		if err := x.engine.Validate(data.Code, &x.meter); err != nil {
			return err
		}
		if err := x.checkImports(data.Code); err != nil {
			return err
		}
	}
	x.accounts.edit(e).codeSeq++
	e.codeHash, e.codeUpdated = hash, x.pending
	return t.replaceBlob(prefixCode, e.name, data.Code, ram.PerCodeByte)
}

func (t *turn) setABI(data *antelope.SetABI) error {
	e, err := t.x.existing(data.Account)
	if err != nil {
		return err
	}
	t.x.accounts.edit(e).abiSeq++
	e.abiHash = hashOf(data.ABI)
	return t.replaceBlob(prefixABI, e.name, data.ABI, 1)
}

// hashOf is zero for no bytes.
func hashOf(blob []byte) antelope.Checksum256 {
	if len(blob) == 0 {
		return antelope.Checksum256{}
	}
	return sha256.Sum256(blob)
}

// replaceBlob stores an account's code or ABI, and bills the change in size.
func (t *turn) replaceBlob(prefix byte, owner antelope.Name, blob []byte, ramPerByte int64) error {
	k := newKey(prefix).name(owner)
	old, err := t.x.overlay.Get(k)
	if err != nil {
		return err
	}
	if len(blob) == 0 {
		t.x.overlay.Delete(k)
	} else {
		t.x.overlay.Set(k, bytes.Clone(blob))
	}
	if len(blob) == len(old) {
		return nil
	}
	return t.ChargeRAM(owner, ramPerByte*int64(len(blob)-len(old)))
}
