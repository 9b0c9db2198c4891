package contracts

import (
	"cmp"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

func systemContract(d antelope.Dialect) *Contract {
	b := newBuilder(d.System(), abi.Native(d))
	b.action("setpriv", setPriv, "account name", "is_priv uint8")
	b.action("setalimits", setAccountLimits, "account name", "ram_bytes int64", "net_weight int64", "cpu_weight int64")
	b.action("reqauth", reqAuth, "from name")
	b.contract.Privileged, b.contract.open = true, true
	return b.build()
}

// mayAdminister passes if the system account asks, and can itself still act.
func (t turn) mayAdminister() error {
	switch err := t.RequireAuth(t.Receiver); {
	case err != nil:
		return err
	case !t.Privileged:
		return fault.UnaccessibleAPI.Errorf("%s is not privileged, so it cannot run %s", t.Receiver, t.Action.Name)
	case t.ReadOnly:
		return fault.WASMExecution.Errorf("%s is not allowed in a read-only transaction", t.Action)
	}
	return nil
}

func setPriv(t turn) error {
	d := t.arguments()
	account, privileged := d.Name(), d.Uint8() != 0
	if err := cmp.Or(complete(d), t.mayAdminister()); err != nil {
		return err
	}
	return t.host.SetPrivileged(account, privileged)
}

func setAccountLimits(t turn) error {
	d := t.arguments()
	account, limits := d.Name(), Limits{int64(d.Uint64()), int64(d.Uint64()), int64(d.Uint64())}
	if err := cmp.Or(complete(d), t.mayAdminister()); err != nil {
		return err
	}
	return SetLimits(t.host, account, limits)
}

func reqAuth(t turn) error {
	d := t.arguments()
	from := d.Name()
	return cmp.Or(complete(d), t.RequireAuth(from))
}
