package source

import (
	"errors"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
)

// ErrAccountsOnly says that a source has no contracts to run.
var ErrAccountsOnly = errors.New("the source holds accounts only, and no contracts or tables")

// A Copy is a source's whole chain, for one rehearsal.
type Copy struct {
	*ledger.Copy
	// Upstream is nil if the whole state is at hand.
	Upstream Upstream
	// Doubts say, a sentence each, what was assumed or left out of the whole chain.
	Doubts []string
}

// An Upstream is the node from which a copy is filled as it goes.
type Upstream interface {
	// Prefetch starts to read what these actions are sure or likely to need.
	Prefetch(actions []antelope.Action)
	// Recheck asks again for all that has been read, and names what has changed since.
	Recheck() (changed []string, err error)
	// Guesses says, a sentence each, what the node could not tell and the copy has stood in for.
	Guesses() []string
}

// A Copier is a [Backend] that has contracts and tables too.
type Copier interface {
	Copy() (*Copy, error)
}

// Copy returns a copy of the chain, with the saved accounts in the place of its
// own, or ErrAccountsOnly. The caller must Close it.
func (s *Source) Copy() (*Copy, error) {
	copier, ok := s.backend.(Copier)
	if !ok {
		return nil, ErrAccountsOnly
	}
	c, err := copier.Copy()
	if err != nil {
		return nil, err
	}
	if err := s.replaceSaved(c); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (s *Source) replaceSaved(c *Copy) error {
	var accounts []*authz.Account
	for _, name := range s.saved.index().names {
		account, err := s.Account(name)
		if err != nil {
			return err
		}
		accounts = append(accounts, account)
	}
	return c.Replace(accounts)
}
