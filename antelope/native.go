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
	// Append adds the binary form to b, as chains with waits have it; see [Dialect.Action].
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
//
// On [WireCurrent] it puts an authority's keys in that chain's order. An authority
// with waits cannot be written there: the action then has data that no node
// accepts, and for which [Dialect.Native] gives the reason.
func (d Dialect) Action(data Native, authorization ...Level) Action {
	if d == WireCurrent {
		return Action{d.System(), data.ActionName(), authorization, wireCurrentData(data)}
	}
	return Action{d.System(), data.ActionName(), authorization, data.Append(nil)}
}

// Native decodes a native action's data. It returns nil for any other action,
// which on [WireCurrent] includes canceldelay. Like a node, it ignores bytes after the end.
func (d Dialect) Native(a Action) (Native, error) {
	if a.Account != d.System() || a.Name == cancelDelayName && d == WireCurrent {
		return nil, nil
	}
	native := newNative(a.Name)
	if native == nil {
		return nil, nil
	}
	decoder := &Decoder{data: a.Data, dialect: d}
	native.decode(decoder)
	if decoder.Err() != nil {
		return nil, fmt.Errorf("data of %s: %w", a, decoder.Err())
	}
	return native, nil
}
