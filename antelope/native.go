package antelope

import (
	"fmt"
)

// Native is the data of an action that a node runs itself on the system
// account. The implementations are the pointers *[NewAccount], *[UpdateAuth],
// *[DeleteAuth], *[LinkAuth], *[UnlinkAuth], *[CancelDelay], *[SetCode] and *[SetABI].
type Native interface {
	// ActionName returns the action's name, such as updateauth.
	ActionName() Name
	// Append adds the binary form to b.
	Append(b []byte) []byte
	decode(d *Decoder)
}

var (
	newAccountName  = MustName("newaccount")
	updateAuthName  = MustName("updateauth")
	deleteAuthName  = MustName("deleteauth")
	linkAuthName    = MustName("linkauth")
	unlinkAuthName  = MustName("unlinkauth")
	cancelDelayName = MustName("canceldelay")
	setCodeName     = MustName("setcode")
	setABIName      = MustName("setabi")
)

func newNative(action Name) Native {
	switch action {
	case newAccountName:
		return new(NewAccount)
	case updateAuthName:
		return new(UpdateAuth)
	case deleteAuthName:
		return new(DeleteAuth)
	case linkAuthName:
		return new(LinkAuth)
	case unlinkAuthName:
		return new(UnlinkAuth)
	case cancelDelayName:
		return new(CancelDelay)
	case setCodeName:
		return new(SetCode)
	case setABIName:
		return new(SetABI)
	}
	return nil
}

// Action returns the native action that carries data.
func (d Dialect) Action(data Native, authorization ...Level) Action {
	return Action{d.System(), data.ActionName(), authorization, data.Append(nil)}
}

// Native decodes a native action's data. It returns nil for any other action.
// Like a node, it ignores bytes after the end.
func (d Dialect) Native(a Action) (Native, error) {
	if a.Account != d.System() {
		return nil, nil
	}
	native := newNative(a.Name)
	if native == nil {
		return nil, nil
	}
	decoder := NewDecoder(a.Data)
	native.decode(decoder)
	if decoder.Err() != nil {
		return nil, fmt.Errorf("data of %s: %w", a, decoder.Err())
	}
	return native, nil
}
