package proposals

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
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
	// EnoughWithDelay, if set, is the least delay with which the approvals so far would
	// suffice. A proposal's delay is fixed, so that takes a new one.
	EnoughWithDelay uint32 `json:"enough_with_delay_sec,omitempty"`
}

// LevelProgress is the state of one authorization that the transaction declares.
type LevelProgress struct {
	Level     antelope.Level   `json:"level"`
	Met       bool             `json:"met"`
	Reached   uint32           `json:"weight"`
	Threshold uint32           `json:"threshold"` // zero if the level itself approved, or is gone
	Missing   []antelope.Level `json:"missing"`   // were asked and would count, but have no valid approval
	// Nested has the quorums below it that are not met yet, and have members who were asked.
	Nested []LevelProgress `json:"nested,omitempty"`
}

// Progress holds the valid approvals against the accounts as they are now.
func (p *Proposal) Progress(c authz.Checker, now time.Time) Progress {
	trace := c.Explain(p.Transaction.Actions, authz.Evidence{Approved: p.Provided, Delay: p.Transaction.Delay()})
	progress := Progress{Levels: []LevelProgress{}}
	for _, step := range trace.Levels {
		progress.Levels = append(progress.Levels, p.levelProgress(step))
	}
	refusal, refused := errors.AsType[*authz.Refusal](trace.Err)
	switch {
	case p.Expired(now):
		progress.State = Expired
	case p.Old && p.Transaction.DelaySec > 0: // the contract refuses to approve, unapprove or execute it
		progress.State, progress.Reason = Refused, "it has a delay and was made before the contract had time locks: it must be cancelled and proposed again"
	case p.earliest(now).Truncate(time.Second).After(p.Transaction.Expiration.Time()):
		progress.State, progress.Reason = Refused, "its delay cannot end before it expires: it must be cancelled and proposed again"
	case refused && refusal.Reason == authz.Unsatisfied:
		progress.State, progress.EnoughWithDelay = Waiting, p.enoughWithDelay(c, trace.Levels)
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

// earliest is the soonest that its time lock could end.
func (p *Proposal) earliest(now time.Time) time.Time {
	if p.EarliestExec != nil {
		return p.EarliestExec.Time()
	}
	return now.Add(p.Transaction.Delay())
}

func (p *Proposal) levelProgress(step *authz.Step) LevelProgress {
	level := LevelProgress{Level: step.Level, Met: step.Outcome.Counts(), Reached: step.Reached, Threshold: step.Threshold, Missing: []antelope.Level{}}
	unmet := map[antelope.Level]bool{}
	for below := range unmetSteps(step) {
		unmet[below.Level] = true
	}
	for _, asked := range p.Lacking() {
		if unmet[asked] {
			level.Missing = append(level.Missing, asked)
		}
	}
	for _, member := range slices.Concat(step.Factors, step.Ancestors) {
		if level.Met || member.Kind != authz.LevelStep || member.Outcome.Counts() {
			continue
		}
		nested := p.levelProgress(member)
		if slices.ContainsFunc(nested.Missing, func(l antelope.Level) bool { return l != member.Level }) {
			level.Nested = append(level.Nested, nested)
		}
	}
	return level
}

// unmetSteps yields a step that is not met, and those below it that are not.
func unmetSteps(step *authz.Step) iter.Seq[*authz.Step] {
	return func(yield func(*authz.Step) bool) {
		if step.Outcome.Counts() || !yield(step) {
			return
		}
		for _, factor := range slices.Concat(step.Factors, step.Ancestors) {
			for below := range unmetSteps(factor) {
				if !yield(below) {
					return
				}
			}
		}
	}
}

// enoughWithDelay tries each wait that the walk met, and returns 0 if none would do.
func (p *Proposal) enoughWithDelay(c authz.Checker, walks []*authz.Step) uint32 {
	var waits []time.Duration
	for _, walk := range walks {
		for step := range unmetSteps(walk) {
			if step.Kind == authz.WaitStep {
				waits = append(waits, step.Wait)
			}
		}
	}
	slices.Sort(waits)
	waits = slices.Compact(waits)
	for _, wait := range waits[:min(len(waits), limits.ProposalWaits)] {
		if c.Check(p.Transaction.Actions, authz.Evidence{Approved: p.Provided, Delay: wait}) == nil {
			return uint32(wait / time.Second)
		}
	}
	return 0
}

// DelayAdvice says what another delay would do, or returns "".
func (p Progress) DelayAdvice() string {
	if p.EnoughWithDelay == 0 {
		return ""
	}
	return fmt.Sprintf("Waiting does not help, since a proposal's delay is fixed when it is made. A new one with a delay of %s (delay_sec %d) would need only the approvals given so far.",
		words.Seconds(p.EnoughWithDelay), p.EnoughWithDelay)
}
