package send

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// Propose returns the action that proposes trx. With no levels requested, it
// asks everyone whose approval could count, and says whom.
func (s *Session) Propose(authorization []antelope.Level, id proposals.ID, requested []antelope.Level, trx antelope.Transaction) (antelope.Action, error) {
	src, err := s.Source()
	if err != nil {
		return antelope.Action{}, err
	}
	if len(requested) == 0 {
		if requested, err = who.Approvers(src.Checker(), trx.Actions); err != nil {
			return antelope.Action{}, fmt.Errorf("whom to ask cannot be worked out: %w", err)
		}
		s.Notef("Asking %s.", JoinLevels(requested))
	}
	return proposals.Builder{Dialect: src.Chain().Dialect, Authorization: authorization}.Propose(id, requested, trx), nil
}

// JoinLevels lists levels with commas.
func JoinLevels(levels []antelope.Level) string {
	texts := make([]string, len(levels))
	for i, l := range levels {
		texts[i] = l.String()
	}
	return strings.Join(texts, ", ")
}
