package rehearsal_test

import (
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/rehearsal"
)

// oldApprovals gives the warnings of that kind in a report's last result.
func oldApprovals(r *rehearsal.Report) (messages []string) {
	results := rehearsal.Results(r)
	for _, w := range results[len(results)-1].Impact.Warnings {
		if w.Kind == impact.OldApprovals {
			messages = append(messages, w.Message)
		}
	}
	return messages
}

func TestALaterStageHasTheApprovalsThatTheEarlierLeft(t *testing.T) {
	const warned = "[The proposal mal/take has the consent of ann@owner, which stays valid after this change.]"
	w := newWorld(t)
	check := func(when string, r *rehearsal.Report, want string) {
		t.Helper()
		if got := fmt.Sprint(oldApprovals(r)); got != want {
			t.Errorf("%s: got %s, want %s (%s)", when, got, want, gist(r))
		}
	}
	// The rotation does more than edit, so that only its name tells it from an old approval.
	w.Must(propose("take", "ann@owner", trx(set("ann@owner", "A"))),
		propose("rotate", "ann@owner vault@active", trx(set("ann@owner", "B"), pay("mal", "1"))))
	take, rotate := approve("take", "ann@owner"), approve("rotate", "ann@owner")
	check("with none", w.rehearse(rotate), "[]")
	check("once one is given", w.rehearse(take, rotate), warned)

	w.Must(take)
	check("with one stored", w.rehearse(rotate), warned)
	check("once it is withdrawn", w.rehearse(as("ann@owner").Unapprove(id("take"), antelope.MustLevel("ann@owner")), rotate), "[]")

	w.Must(rotate)
	check("in a proposal that has approvals of its own", w.proposal("rotate"), warned)
}
