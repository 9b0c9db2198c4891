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

// describeTree turns the walk into the report's tree, and lists the accounts that it could not read.
func (in *inquiry) describeTree() {
	room := limits.ExplainNodes
	for _, root := range in.trace.Levels {
		in.report.Tree = append(in.report.Tree, in.node(root, &room))
	}
	seen := map[antelope.Name]bool{}
	for s := range steps(in.trace.Levels...) {
		name := s.Level.Actor
		if err := in.meter.seen[name].err; s.Outcome == authz.Unknown && err != nil && !seen[name] {
			seen[name] = true
			// A source's error repeats the name before the reason that it wraps.
			if reason := errors.Unwrap(err); reason != nil {
				err = reason
			}
			in.report.Unread = append(in.report.Unread, Unread{name, err.Error()})
		}
	}
}

func (in *inquiry) node(s *authz.Step, room *int) *Node {
	*room--
	n := &Node{
		Kind: s.Kind.String(), Level: s.Level, Key: s.Key, WaitSec: uint32(s.Wait / time.Second),
		Weight: s.Weight, Counted: s.Outcome.Counts(), Outcome: s.Outcome.String(),
		Threshold: s.Threshold, Reached: s.Reached, Doubt: s.Outcome == authz.Unknown,
	}
	switch s.Kind {
	case authz.KeyStep:
		n.Label, n.Text = in.spell(s.Key), in.keyOutcome(s)
	case authz.WaitStep:
		n.Label, n.Text = "wait "+words.Duration(s.Wait), in.waitOutcome(s)
	case authz.LevelStep:
		n.Label, n.Text = s.Level.String(), in.levelOutcome(s)
	}

	best := s.Reached
	for _, f := range s.Factors {
		if *room <= 0 {
			n.Omitted++
			continue
		}
		child := in.node(f, room)
		if n.Factors = append(n.Factors, child); child.Doubt {
			best += uint32(f.Weight)
		}
	}
	n.Doubt = n.Doubt || s.Outcome == authz.Unmet && s.Kind == authz.LevelStep && best >= s.Threshold
	for _, ancestor := range s.Ancestors {
		if *room > 0 {
			n.Ancestors = append(n.Ancestors, in.node(ancestor, room))
		}
	}
	return n
}

const notNeeded = "not needed"

func (in *inquiry) keyOutcome(s *authz.Step) string {
	switch {
	case s.Outcome == authz.Met:
		return "signed"
	case s.Outcome == authz.Skipped && slices.Contains(in.asked.evidence.Keys, s.Key):
		return "signed, but " + notNeeded
	case s.Outcome == authz.Skipped:
		return notNeeded
	case in.kind != signed:
		return "keys do not count here"
	}
	return "has not signed"
}

func (in *inquiry) waitOutcome(s *authz.Step) string {
	switch delay := in.asked.evidence.Delay; {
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

func (in *inquiry) levelOutcome(s *authz.Step) string {
	code := s.Level.Permission == in.rules.Dialect.Code()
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
		return fmt.Sprintf("%d hops away: nodes do not open it", limits.AuthorityDepth)
	case authz.Unknown:
		return "could not be read"
	case authz.Missing:
		if code {
			return fmt.Sprintf("counts only in actions that %s sends inline", s.Level.Actor)
		} else if in.meter.seen[s.Level.Actor].account == nil {
			return "no such account"
		}
		return "no such permission"
	}
	return fmt.Sprintf("%d of %d", s.Reached, s.Threshold)
}

// describeSigners says what became of each key.
func (in *inquiry) describeSigners() {
	met := map[antelope.PublicKey]antelope.Level{}
	for s, above := range steps(in.trace.Levels...) {
		if _, ok := met[s.Key]; !ok && s.Kind == authz.KeyStep && s.Outcome == authz.Met {
			met[s.Key] = above.Level
		}
	}
	for _, key := range in.asked.evidence.Keys {
		s := Signer{Key: key, Label: in.spell(key), Signature: in.signature[key], Used: slices.Contains(in.trace.Used, key)}
		if holder, ok := met[key]; ok {
			s.Text = "counts for " + holder.String()
		} else if holder, ok := in.surveyed().holder[key]; ok {
			s.Text = fmt.Sprintf("a key of %s, but %s", holder, notNeeded)
		} else if miss, ok := in.nearMisses()[key]; ok {
			s.Text = fmt.Sprintf("a key of %s, which the check does not open", miss.holder)
		} else if len(in.surveyed().unread) > 0 || in.meter.spent() {
			s.Text = "in none of the authorities that could be read"
		} else {
			s.Text = "in none of these authorities"
		}
		in.report.Signers = append(in.report.Signers, s)
	}
}
