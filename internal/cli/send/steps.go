package send

import (
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// Refresh drops what was read from the chain, for a command that has waited on
// the user. The wallets stay open.
func (s *Session) Refresh() { s.forget() }

// CouldSign returns nil if the wallets could sign the actions in the checker's
// state, which may be one that earlier transactions have yet to bring about.
func (s *Session) CouldSign(c authz.Checker, actions []antelope.Action, delay time.Duration) error {
	held, err := s.WalletKeys()
	if err != nil {
		return err
	}
	chosen, err := chooser{c, actions, delay}.complete(nil, held)
	if err != nil {
		return err
	}
	return c.Check(actions, authz.Evidence{Keys: chosen, Delay: delay})
}
