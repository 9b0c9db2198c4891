package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

const mostRemedies = 4

// remedies completes changes with signers, and adds to the report those that authz then accepts.
type remedies struct{ *facts }

// offer completes a change with the fewest signers, and reports it if it passes.
// A longer delay is offered as well wherever that saves signers.
func (m remedies) offer(c change) {
	if m.eval.declared(c.attempt) != nil {
		return
	}
	s := m.eval.surveyOf(c.attempt)
	fewest := math.MaxInt
	for _, delay := range m.delays(s) {
		c.evidence.Delay = delay
		for _, candidates := range m.candidates(s) {
			if done, ok := m.eval.complete(c.attempt, candidates); ok {
				if done.size() < fewest {
					fewest = done.size()
					for _, way := range append([]completion{done}, done.others...) {
						m.add(c.word(way))
					}
				}
				break
			}
		}
		if fewest == 0 {
			break
		}
	}
}

// offerAsIs reports a change only if it needs no further signer.
func (m remedies) offerAsIs(c change) bool {
	if m.eval.declared(c.attempt) != nil {
		return false
	}
	trimmed, ok := m.eval.dropUnused(c.attempt)
	if ok {
		m.add(c.word(completion{attempt: trimmed}))
	}
	return ok
}

// delays returns the attempt's own delay, then the longer ones worth trying.
func (m remedies) delays(s *survey) []time.Duration {
	delays := []time.Duration{m.asked.evidence.Delay}
	for _, wait := range s.waits {
		if m.eval.route == signed && wait > delays[0] && wait <= m.eval.Rules().LongestDelay && len(delays) <= listed &&
			(m.eval.Rules().CheckDelay(wait) == nil || len(m.q.Approved) > 0) {
			delays = append(delays, wait)
		}
	}
	return delays
}

// candidates returns the lists of signers to draw on, the most fitting first.
func (m remedies) candidates(s *survey) [][]signer {
	switch {
	case m.eval.route == inline:
		return [][]signer{nil}
	case m.eval.route == proposed && m.requested != nil:
		requested := make([]signer, len(m.requested))
		for i, level := range m.requested {
			requested[i].level = level
		}
		return [][]signer{requested}
	case m.eval.route == proposed:
		declared := make([]signer, 0, len(m.trace.Levels))
		for _, root := range m.trace.Levels {
			declared = append(declared, signer{level: root.Level})
		}
		return [][]signer{m.direct(s), declared}
	case len(m.q.Approved) > 0 && len(m.asked.evidence.Keys) == 0:
		return [][]signer{m.direct(s), s.keys}
	}
	return [][]signer{s.keys}
}

// direct returns the levels that the declared ones list.
func (m remedies) direct(s *survey) []signer {
	declared := authz.Levels(m.asked.actions)
	return slices.DeleteFunc(slices.Clone(s.members), func(member signer) bool {
		_, found := slices.BinarySearchFunc(declared, member.holder, antelope.Level.Compare)
		return !found
	})
}

// add keeps the remedies in order of the signers that they still need.
func (m remedies) add(r Remedy) {
	size := func(r Remedy) int {
		if r.AnyOne {
			return 1
		}
		return len(r.Sign) + len(r.Approve)
	}
	all := append(m.report.Remedies, r)
	slices.SortStableFunc(all, func(a, b Remedy) int { return cmp.Compare(size(a), size(b)) })
	m.report.Remedies = all[:min(len(all), mostRemedies)]
}

// offerOtherPermissions tries declaring, in place of level, another permission that the keys already satisfy.
func (m remedies) offerOtherPermissions(level antelope.Level) {
	account := m.eval.account(level.Actor)
	if account == nil || m.eval.route == proposed {
		return
	}
	offered, higher := 0, covering(account, level)
	for _, p := range account.Permissions {
		// With no action there is no minimum to hold a permission against, so only a higher one is sure to do.
		if p.Name == level.Permission || m.eval.bare && len(higher) > 0 && !higher[p.Name] {
			continue
		}
		c := m.unchanged()
		c.declare(-1, Replacement{level, antelope.Level{Actor: level.Actor, Permission: p.Name}})
		if m.offerAsIs(c) {
			offered++
		}
		if offered == 2 || m.eval.meter.spent() {
			return
		}
	}
}

// offerProposal tries the same keys as approvals. Each approval is checked on
// its own, which escapes the depth limit, cycles and the rule on unused keys.
func (m remedies) offerProposal() {
	keys := authz.Evidence{Keys: m.asked.evidence.Keys}
	members := slices.DeleteFunc(slices.Clone(m.surveyed().members), func(s signer) bool { return !m.eval.satisfies(s.level, keys) })
	a := m.asked.without(keys.Keys)
	done, ok := m.eval.dropSpare(a, members)
	if !ok || len(done.added) == 0 {
		return
	}
	r := Remedy{Remove: keys.Keys}
	for _, s := range done.added {
		r.Approve = append(r.Approve, s.level)
	}
	r.Text = fmt.Sprintf("Propose it through %s, and approve as %s with the same %s. Each approval is checked on its own.",
		m.eval.Dialect.Msig(), words.List(r.Approve), words.Plural(len(keys.Keys), "key", "keys"))
	m.add(r)
}
