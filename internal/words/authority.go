package words

import (
	"cmp"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// A Member is what a factor gives weight to. Exactly one field is set.
type Member struct {
	Key     antelope.PublicKey
	Level   antelope.Level
	WaitSec uint32
}

// Text spells a member as a permission file does: a key as spell does, "alice@active" or "wait 1h".
func (m Member) Text(spell func(antelope.PublicKey) string) string {
	switch {
	case !m.Key.IsZero():
		return spell(m.Key)
	case m.Level != antelope.Level{}:
		return m.Level.String()
	}
	return "wait " + Seconds(m.WaitSec)
}

// A Factor is one line of an authority.
type Factor struct {
	Member
	Weight uint16
}

// Factors lists an authority's keys, then its levels, then its waits.
func Factors(a antelope.Authority) []Factor {
	factors := make([]Factor, 0, len(a.Keys)+len(a.Accounts)+len(a.Waits))
	for _, k := range a.Keys {
		factors = append(factors, Factor{Member{Key: k.Key}, k.Weight})
	}
	for _, l := range a.Accounts {
		factors = append(factors, Factor{Member{Level: l.Level}, l.Weight})
	}
	for _, w := range a.Waits {
		factors = append(factors, Factor{Member{WaitSec: w.Seconds}, w.Weight})
	}
	return factors
}

// Authority is the reverse of [Factors]. Its lists are sorted.
func Authority(threshold uint32, factors []Factor) antelope.Authority {
	a := antelope.Authority{Threshold: threshold}
	for _, f := range factors {
		switch {
		case f.WaitSec != 0:
			a.Waits = append(a.Waits, antelope.WaitWeight{Seconds: f.WaitSec, Weight: f.Weight})
		case f.Key.IsZero():
			a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: f.Level, Weight: f.Weight})
		default:
			a.Keys = append(a.Keys, antelope.KeyWeight{Key: f.Key, Weight: f.Weight})
		}
	}
	return a.Sorted()
}

// HeaviestFirst is [Factors] in the order in which they are shown to people.
func HeaviestFirst(a antelope.Authority) []Factor {
	factors := Factors(a)
	slices.SortStableFunc(factors, func(f, g Factor) int { return cmp.Compare(g.Weight, f.Weight) })
	return factors
}

// ShortKey keeps enough of a key's spelling to tell it from the others in a report.
func ShortKey(key string) string {
	const head, tail = 5, 4
	start := max(strings.LastIndexByte(key, '_')+1, len("EOS"))
	return key[:start+head] + "…" + key[len(key)-tail:]
}
