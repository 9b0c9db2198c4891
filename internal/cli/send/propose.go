package send

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// Propose returns the action that proposes trx. With no levels requested, it
// asks everyone whose approval could count, and says whom.
func (s *Session) Propose(authorization []antelope.Level, id proposals.ID, requested []antelope.Level, trx antelope.Transaction) (antelope.Action, error) {
	src, err := s.Source()
	if err != nil {
		return antelope.Action{}, err
	}
	if len(requested) == 0 {
		if requested, err = who.Approvers(src.World(), trx.Actions); err != nil {
			return antelope.Action{}, fmt.Errorf("whom to ask cannot be worked out: %w", err)
		}
		s.Notef("Asking %s.", words.Commas(requested))
	}
	return proposals.Builder{Dialect: src.Rules().Dialect, Authorization: authorization}.Propose(id, requested, trx), nil
}
