package explain

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// A survey lists everything that could count towards the declared levels. It
// comes from a walk with no evidence, which stops nowhere.
type survey struct {
	keys    []signer // in the order walked, so the heaviest come first
	holder  map[antelope.PublicKey]antelope.Level
	members []signer         // the levels below the declared ones, likewise
	levels  []antelope.Level // those and the declared ones
	waits   []time.Duration  // ascending
	code    []antelope.Level
	unread  []antelope.Name

	eval   *evaluator
	misses map[antelope.PublicKey]nearMiss // see nearMisses
}

// A signer is a key, or a level that can approve, with the permission that lists it.
type signer struct {
	key    antelope.PublicKey
	level  antelope.Level
	holder antelope.Level
}

func (e *evaluator) surveyOf(a attempt) *survey {
	a.evidence = authz.Evidence{}
	s := &survey{eval: e, holder: map[antelope.PublicKey]antelope.Level{}}
	seen, unread := map[antelope.Level]bool{}, map[antelope.Name]bool{}
	for step, above := range steps(e.walk(a).Levels...) {
		switch step.Kind {
		case authz.WaitStep:
			s.waits = append(s.waits, step.Wait)
		case authz.KeyStep:
			if _, ok := s.holder[step.Key]; !ok {
				s.holder[step.Key] = above.Level
				s.keys = append(s.keys, signer{key: step.Key, holder: above.Level})
			}
		case authz.LevelStep:
			if step.Outcome == authz.Unknown && !unread[step.Level.Actor] {
				unread[step.Level.Actor] = true
				s.unread = append(s.unread, step.Level.Actor)
			}
			if seen[step.Level] {
				continue
			}
			seen[step.Level] = true
			if step.Level.Permission == e.Dialect.Code() {
				s.code = append(s.code, step.Level)
				continue
			}
			s.levels = append(s.levels, step.Level)
			if above != nil && step.Outcome != authz.Missing {
				s.members = append(s.members, signer{level: step.Level, holder: above.Level})
			}
		}
	}
	slices.Sort(s.waits)
	s.waits = slices.Compact(s.waits)
	return s
}

// A nearMiss is a key that is in none of the authorities walked, but in another
// permission of one of their accounts.
type nearMiss struct {
	holder antelope.Level // where the key is
	wanted antelope.Level // what the walk opened instead
	parent bool           // holder is an ancestor of wanted, or is wanted and lies too deep to be opened
}

// nearMisses finds where else the accounts involved have each key. An ancestor is preferred.
func (s *survey) nearMisses() map[antelope.PublicKey]nearMiss {
	if s.misses != nil {
		return s.misses
	}
	s.misses = map[antelope.PublicKey]nearMiss{}
	for _, wanted := range s.levels {
		account := s.eval.account(wanted.Actor)
		if account == nil {
			continue
		}
		higher := covering(account, wanted)
		for _, p := range account.Permissions {
			if !s.eval.meter.spend(1 + len(p.Authority.Keys)) {
				return s.misses
			}
			miss := nearMiss{antelope.Level{Actor: account.Name, Permission: p.Name}, wanted, higher[p.Name]}
			for _, k := range p.Authority.Keys {
				_, walked := s.holder[k.Key]
				if old, ok := s.misses[k.Key]; !walked && (!ok || miss.holder == miss.wanted || miss.parent && !old.parent) {
					s.misses[k.Key] = miss
				}
			}
		}
	}
	return s.misses
}

// covering returns a level's permission and those above it, or none if it does not exist.
func covering(account *authz.Account, level antelope.Level) map[antelope.Name]bool {
	names := map[antelope.Name]bool{}
	if level.Permission != 0 {
		for _, above := range analysis.Declarable(account, level) {
			names[above.Permission] = true
		}
	}
	return names
}

// stranger reports whether none of the accounts involved has the key.
func (s *survey) stranger(key antelope.PublicKey) bool {
	if _, walked := s.holder[key]; walked {
		return false
	}
	_, near := s.nearMisses()[key]
	return !near
}
