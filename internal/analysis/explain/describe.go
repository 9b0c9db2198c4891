package explain

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

const notNeeded = "not needed"

// describeTree turns the walk into the report's tree, and lists the accounts that it could not read.
func describeTree(f *facts) {
	room := limits.ExplainNodes
	for _, root := range f.trace.Levels {
		f.report.Tree = append(f.report.Tree, node(f, root, &room))
	}
	seen := map[antelope.Name]bool{}
	for s := range steps(f.trace.Levels...) {
		name := s.Level.Actor
		unknown, ok := errors.AsType[*authz.UnknownError](f.eval.meter.seen[name].err)
		if ok && s.Outcome == authz.Unknown && !seen[name] {
			seen[name] = true
			f.report.Unread = append(f.report.Unread, Unread{name, unknown.Err.Error()})
		}
	}
}

func node(f *facts, s *authz.Step, room *int) *Node {
	*room--
	n := &Node{
		Kind: s.Kind.String(), Level: s.Level, Key: s.Key, WaitSec: uint32(s.Wait / time.Second),
		Weight: s.Weight, Counted: s.Outcome.Counts(), Outcome: s.Outcome.String(),
		Threshold: s.Threshold, Reached: s.Reached, Doubt: s.Outcome == authz.Unknown,
	}
	switch s.Kind {
	case authz.KeyStep:
		n.Label, n.Text = f.spell(s.Key), keyOutcome(f, s)
	case authz.WaitStep:
		n.Label, n.Text = "wait "+words.Duration(s.Wait), waitOutcome(f, s)
	case authz.LevelStep:
		n.Label, n.Text = s.Level.String(), levelOutcome(f, s)
	}

	best := s.Reached
	for _, factor := range s.Factors {
		if *room <= 0 {
			n.Omitted++
			continue
		}
		child := node(f, factor, room)
		n.Factors = append(n.Factors, child)
		if child.Doubt {
			best += uint32(factor.Weight)
		}
	}
	n.Doubt = n.Doubt || s.Outcome == authz.Unmet && s.Kind == authz.LevelStep && best >= s.Threshold
	for _, ancestor := range s.Ancestors {
		if *room > 0 {
			n.Ancestors = append(n.Ancestors, node(f, ancestor, room))
		}
	}
	return n
}

func keyOutcome(f *facts, s *authz.Step) string {
	switch {
	case s.Outcome == authz.Met:
		return "signed"
	case s.Outcome == authz.Skipped && slices.Contains(f.asked.evidence.Keys, s.Key):
		return "signed, but " + notNeeded
	case s.Outcome == authz.Skipped:
		return notNeeded
	case f.eval.route != signed:
		return "keys do not count here"
	}
	return "has not signed"
}

func waitOutcome(f *facts, s *authz.Step) string {
	switch delay := f.asked.evidence.Delay; {
	case s.Outcome == authz.Skipped:
		return notNeeded
	case delay == 0:
		return "no delay"
	case s.Outcome == authz.Met:
		return "the delay is " + words.Duration(delay)
	default:
		return "the delay is only " + words.Duration(delay)
	}
}

func levelOutcome(f *facts, s *authz.Step) string {
	code := s.Level.Permission == f.eval.Dialect.Code()
	switch s.Outcome {
	case authz.Skipped:
		return notNeeded
	case authz.Approved:
		if code {
			return "sent by this contract"
		}
		return "approved"
	case authz.MetBefore:
		return "satisfied above"
	case authz.UnmetBefore:
		return "fell short above, and is not tried again"
	case authz.ByAncestor:
		return "satisfied by " + s.Ancestors[len(s.Ancestors)-1].Level.String()
	case authz.Cycle:
		return "a cycle: counts for nothing"
	case authz.TooDeep:
		return fmt.Sprintf("%d hops away, which is too far for a node to check", f.eval.Rules().AuthorityDepth)
	case authz.Unknown:
		return "could not be read"
	case authz.Missing:
		if code {
			return fmt.Sprintf("counts only in actions that %s sends inline", s.Level.Actor)
		} else if f.eval.meter.seen[s.Level.Actor].account == nil {
			return "no such account"
		}
		return "no such permission"
	}
	return fmt.Sprintf("%d of %d", s.Reached, s.Threshold)
}

// describeSigners says what became of each key.
func describeSigners(f *facts) {
	met := map[antelope.PublicKey]antelope.Level{}
	for s, above := range steps(f.trace.Levels...) {
		if _, ok := met[s.Key]; !ok && s.Kind == authz.KeyStep && s.Outcome == authz.Met {
			met[s.Key] = above.Level
		}
	}
	for _, key := range f.asked.evidence.Keys {
		s := Signer{Key: key, Label: f.spell(key), Signature: f.signature[key], Used: slices.Contains(f.trace.Used, key)}
		if holder, ok := met[key]; ok {
			s.Text = "counts for " + holder.String()
		} else if holder, ok := f.surveyed().holder[key]; ok {
			s.Text = fmt.Sprintf("a key of %s, but %s", holder, notNeeded)
		} else if miss, ok := f.surveyed().nearMisses()[key]; ok {
			s.Text = fmt.Sprintf("a key of %s, which this check does not reach", miss.holder)
		} else if len(f.surveyed().unread) > 0 || f.eval.meter.spent() {
			s.Text = "in none of the authorities that could be read"
		} else {
			s.Text = "in none of these authorities"
		}
		f.report.Signers = append(f.report.Signers, s)
	}
}

func subject(f *facts) string {
	var subject string
	switch actions := f.asked.actions; {
	case f.eval.bare:
		subject = f.q.Level.String()
	case f.q.Transaction == nil:
		subject = fmt.Sprintf("%s as %s", actions[0], f.q.Level)
	case len(actions) == 1 && len(actions[0].Authorization) > 0:
		subject = fmt.Sprintf("%s as %s", actions[0], words.List(actions[0].Authorization))
	default:
		subject = "a transaction of " + words.Count(len(actions), "action")
	}
	if f.eval.route == inline {
		subject += fmt.Sprintf(", sent inline by %s", f.q.Code)
	}
	return subject
}
