package proposals

import (
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A State says whether a proposal can be executed.
type State string

// The states.
const (
	Waiting    State = "waiting"     // for approvals
	TimeLocked State = "time-locked" // approved, but its delay has not passed
	Ready      State = "ready"
	Expired    State = "expired"
	Refused    State = "refused" // by a rule that no approval can mend
	Unknown    State = "unknown" // an account could not be read
)

// Progress is how far a proposal has come.
type Progress struct {
	State  State           `json:"state"`
	Reason string          `json:"reason,omitempty"` // for Refused and Unknown
	Levels []LevelProgress `json:"authorizations"`
}

// LevelProgress is the state of one authorization that the transaction declares.
type LevelProgress struct {
	Level     antelope.Level   `json:"level"`
	Met       bool             `json:"met"`
	Reached   uint32           `json:"weight"`
	Threshold uint32           `json:"threshold"` // zero if the level itself approved, or is gone
	Missing   []antelope.Level `json:"missing"`   // were asked and would count, but have no valid approval
}

// Progress holds the valid approvals against the accounts as they are now.
func (p *Proposal) Progress(c authz.Checker, now time.Time) Progress {
	trace := c.Explain(p.Transaction.Actions, authz.Evidence{Approved: p.Provided, Delay: p.Transaction.Delay()})
	progress := Progress{Levels: []LevelProgress{}}
	for _, step := range trace.Levels {
		level := LevelProgress{step.Level, step.Outcome.Counts(), step.Reached, step.Threshold, []antelope.Level{}}
		unmet := map[antelope.Level]bool{}
		collectUnmet(step, unmet)
		for _, asked := range slices.Concat(p.Requested, p.Voided) {
			if unmet[asked] {
				level.Missing = append(level.Missing, asked)
			}
		}
		progress.Levels = append(progress.Levels, level)
	}
	refusal, refused := errors.AsType[*authz.Refusal](trace.Err)
	switch {
	case p.Transaction.Expiration.Time().Before(now.Truncate(time.Second)):
		progress.State = Expired
	case p.Old && p.Transaction.DelaySec > 0: // the contract refuses to approve, unapprove or execute it
		progress.State, progress.Reason = Refused, "it has a delay and was made before the contract had time locks: it must be cancelled and proposed again"
	case refused && refusal.Reason == authz.Unsatisfied:
		progress.State = Waiting
	case refused:
		progress.State, progress.Reason = Refused, refusal.Error()
	case trace.Err != nil:
		progress.State, progress.Reason = Unknown, trace.Err.Error()
	case p.EarliestExec == nil && p.Transaction.DelaySec > 0:
		progress.State, progress.Reason = Refused, "its delay has not started: one approval must be withdrawn and given again"
	case p.EarliestExec != nil && p.Transaction.DelaySec > 0 && p.EarliestExec.Time().After(now):
		progress.State = TimeLocked
	default:
		progress.State = Ready
	}
	return progress
}

func collectUnmet(step *authz.Step, unmet map[antelope.Level]bool) {
	if step.Kind != authz.LevelStep || step.Outcome.Counts() {
		return
	}
	unmet[step.Level] = true
	for _, s := range slices.Concat(step.Factors, step.Ancestors) {
		collectUnmet(s, unmet)
	}
}
