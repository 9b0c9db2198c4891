package send

import (
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// referenceLife is how long a block can be referred to: 65,536 blocks of half a second.
const referenceLife = 1 << 16 * time.Second / 2

// lifetime returns how far ahead the chain lets a transaction expire, and whether the node said so.
func (s *Session) lifetime() (_ time.Duration, stated bool) {
	if src, err := s.Source(); err == nil && src.Lifetime() > 0 {
		return src.Lifetime(), true
	}
	return limits.TransactionLifetimeSec * time.Second, false
}

// CheckExpiry refuses a transaction for others to sign, if no node could ever take it.
func (s *Session) CheckExpiry(trx *antelope.SignedTransaction) error {
	return s.checkExpiry(&Flags{DontBroadcast: true}, trx)
}

// checkExpiry comes before any signature. With no node of that chain there is no clock to go by.
func (s *Session) checkExpiry(f *Flags, trx *antelope.SignedTransaction) error {
	if s.offline != nil && (s.info == nil || s.info.ChainID != *s.offline) {
		return nil
	}
	info, err := s.Info()
	if err != nil {
		return err
	}
	left := trx.Expiration.Time().Sub(info.HeadBlockTime.Time())
	if left <= 0 && s.prepared != trx {
		return term.ExitWith(term.No, fmt.Errorf("the transaction expired at %s UTC, so it was not signed\nMake it anew, and gather every signature again", trx.Expiration))
	}
	if left <= defaultExpiration*time.Second {
		return nil
	}
	lifetime, stated := s.lifetime()
	early := left - lifetime - time.Second // the next block is later than the head
	if early <= 0 || !stated && !f.DontBroadcast {
		return nil // the node will say
	}
	tooFar := fmt.Sprintf("the transaction expires at %s UTC, and the chain takes none that expires more than %s ahead", trx.Expiration, words.Duration(lifetime))
	switch {
	case !f.DontBroadcast:
		return term.ExitWith(term.No, fmt.Errorf("%s, so it was not signed\nGive -x %d or less", tooFar, lifetime/time.Second))
	case early >= referenceLife:
		return term.ExitWith(term.No, fmt.Errorf("%s. By then the block that it refers to is too old, so it can never be sent and was not signed\n"+
			"Make it anew without -x, which gives the signers %s. For longer, propose it: 'topi multisig propose_trx NAME auto FILE PROPOSER'", tooFar, words.Duration(lifetime)))
	}
	s.Notef("warning: %s. It can be sent only from %s UTC.", tooFar, trx.Expiration-antelope.TimePointSec(lifetime/time.Second))
	return nil
}
