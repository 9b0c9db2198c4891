package explain

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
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
}

// A signer is a key, or a level that can approve, with the permission that lists it.
type signer struct {
	key    antelope.PublicKey
	level  antelope.Level
	holder antelope.Level
}

func (in *inquiry) surveyed() *survey {
	if in.survey == nil {
		in.survey = in.surveyOf(in.asked)
	}
	return in.survey
}

func (in *inquiry) surveyOf(a attempt) *survey {
	a.evidence = authz.Evidence{}
	s := &survey{holder: map[antelope.PublicKey]antelope.Level{}}
	seen, unread := map[antelope.Level]bool{}, map[antelope.Name]bool{}
	for step, above := range steps(in.walk(a).Levels...) {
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
			if step.Level.Permission == in.rules.Dialect.Code() {
				s.code = append(s.code, step.Level)
			} else if s.levels = append(s.levels, step.Level); above != nil && step.Outcome != authz.Missing {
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
func (in *inquiry) nearMisses() map[antelope.PublicKey]nearMiss {
	if in.misses != nil {
		return in.misses
	}
	s := in.surveyed()
	in.misses = map[antelope.PublicKey]nearMiss{}
	for _, wanted := range s.levels {
		account := in.account(wanted.Actor)
		if account == nil {
			continue
		}
		for _, p := range account.Permissions {
			if !in.meter.spend(1 + len(p.Authority.Keys)) {
				return in.misses
			}
			miss := nearMiss{antelope.Level{Actor: account.Name, Permission: p.Name}, wanted, account.Covers(p.Name, wanted.Permission)}
			for _, k := range p.Authority.Keys {
				_, walked := s.holder[k.Key]
				if old, ok := in.misses[k.Key]; !walked && (!ok || miss.holder == miss.wanted || miss.parent && !old.parent) {
					in.misses[k.Key] = miss
				}
			}
		}
	}
	return in.misses
}

// stranger reports whether none of the accounts involved has the key.
func (in *inquiry) stranger(key antelope.PublicKey) bool {
	if _, walked := in.surveyed().holder[key]; walked {
		return false
	}
	_, near := in.nearMisses()[key]
	return !near
}
