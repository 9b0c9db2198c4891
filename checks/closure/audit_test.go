package closure

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/audit"
)

// An auditing holds an audit's findings against searches. The audit reports privilege and
// pending edits once, where they are, and not at each permission that they would reach.
type auditing struct {
	*trial
	findings []audit.Finding
	alone    map[keySet]*search // of no key and of each one, without those two
}

// audit looks for a finding wherever a search shows that a permission is weaker than it reads.
func (r *trial) audit() error {
	report, err := audit.Run(r.asked(), audit.Options{Accounts: r.names()})
	if err != nil || !report.Complete {
		return fmt.Errorf("the audit is not complete: %w", err)
	}
	a := auditing{r, report.Findings, map[keySet]*search{0: r.locally(r.copy(), 0)}}
	for _, key := range r.keys().keys() {
		a.alone[setOf(key)] = r.locally(r.copy(), setOf(key))
	}
	now := newSearch(newSigners(r.world, r.copy(), r.keys(), r.longestWait()), tally{})
	now.unprivileged = true
	now.lookWell()
	for _, level := range r.levels() {
		rules := []func(antelope.Level) error{a.keyless, a.quorum}
		if now.reached[level] {
			rules = append(rules, a.escalation)
		}
		for _, compare := range rules {
			if err := compare(level); err != nil {
				return err
			}
		}
	}
	return nil
}

// locally searches without a pending edit, and with no privilege but a relay's.
func (r *trial) locally(on stage, keys keySet) *search {
	s := newSearch(newSigners(r.world, on, keys, r.longestWait()), tally{})
	s.unprivileged = len(r.relays) == 0
	s.exhaust()
	return s
}

// above lists a level's ancestors.
func (w *world) above(level antelope.Level) []antelope.Level {
	return slices.DeleteFunc(w.levels(), func(l antelope.Level) bool {
		return l == level || l.Actor != level.Actor || !w.accounts[l.Actor].Covers(l.Permission, level.Permission)
	})
}

func (s *search) reachesAbove(level antelope.Level) bool {
	return slices.ContainsFunc(s.above(level), func(l antelope.Level) bool { return s.reached[l] })
}

// finds takes any severity, unless some are given.
func (a auditing) finds(rule audit.Rule, level antelope.Level, severities ...audit.Severity) bool {
	return slices.ContainsFunc(a.findings, func(f audit.Finding) bool {
		return f.Rule == rule && f.Permission.Level == level && (len(severities) == 0 || slices.Contains(severities, f.Severity))
	})
}

func (a auditing) keyless(level antelope.Level) error {
	reported := a.finds(audit.NoSignature, level, audit.Error) || a.finds(audit.Dangling, level, audit.Error)
	if s := a.search(play{}); a.finds(audit.NoSignature, level) && !s.reached[level] {
		return fmt.Errorf("audit finds that no key is needed, but %w", s.told(level))
	}
	if s := a.alone[0]; s.reached[level] && !a.search(play{}).reachesAbove(level) {
		if !reported {
			return fmt.Errorf("audit finds no error, but %w", s.told(level))
		}
		a.tally["audit: no key"]++
	}
	return nil
}

// isQuorum reports whether an authority needs two keys, members or contracts, beside its waits and what anyone can take.
func (a auditing) isQuorum(authority antelope.Authority) bool {
	var heaviest, free uint32
	for _, f := range authority.Keys {
		heaviest = max(heaviest, uint32(f.Weight))
	}
	for _, f := range authority.Accounts {
		if anyone := a.search(play{}); slices.Contains(anyone.held, f.Level) || f.Level.Permission == dialect.Code() && slices.Contains(anyone.contracts, f.Level.Actor) {
			free += uint32(f.Weight)
		} else {
			heaviest = max(heaviest, uint32(f.Weight))
		}
	}
	for _, f := range authority.Waits {
		free += uint32(f.Weight)
	}
	return heaviest+free < authority.Threshold
}

func (a auditing) quorum(level antelope.Level) error {
	if !a.isQuorum(a.accounts[level.Actor].Permission(level.Permission).Authority) {
		return nil
	}
	for _, key := range a.keys().keys() {
		s := a.alone[setOf(key)]
		if !s.reached[level] || a.search(play{keys: setOf(key)}).reachesAbove(level) || s.relayed(level) {
			continue
		}
		if !a.finds(audit.WeakQuorum, level) {
			return fmt.Errorf("audit finds no weak quorum, but %w", s.told(level))
		}
		a.tally["audit: one key"]++
	}
	return nil
}

// relayed reports whether a relay, and not its own authority, may be what gives a level.
func (s *search) relayed(level antelope.Level) bool {
	return level.Permission == antelope.Active && slices.ContainsFunc(s.accounts[level.Actor].Links, func(l authz.Link) bool {
		return slices.Contains(s.relays, l.Contract)
	})
}

// escalation hands a permission to the searchers, who have no other key.
func (a auditing) escalation(lower antelope.Level) error {
	if len(a.above(lower)) == 0 {
		return nil
	}
	on := a.copy()
	parent := a.accounts[lower.Actor].Permission(lower.Permission).Parent
	on.runSigned(as(ownerOf(lower.Actor), update(lower, parent, antelope.KeyAuthority(ownKey))), 0)
	s := a.locally(on, 0)
	for _, higher := range a.above(lower) {
		if !s.reached[higher] || a.search(play{}).reached[higher] {
			continue
		}
		if !slices.ContainsFunc(append(a.above(higher), higher), func(l antelope.Level) bool { return a.finds(audit.Escalation, l) }) {
			return fmt.Errorf("audit finds no escalation, but holding %s %w", lower, s.told(higher))
		}
		a.tally["audit: from below"]++
	}
	return nil
}
