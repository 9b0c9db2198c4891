package permfile

import (
	"cmp"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A Factor is a key, a permission or a wait, as a file spells it.
type Factor struct {
	Text   string
	Weight uint16
}

// Factors lists an authority's keys, then its permissions, then its waits.
func Factors(a antelope.Authority, spell func(antelope.PublicKey) string) []Factor {
	var list []Factor
	for _, k := range a.Keys {
		list = append(list, Factor{spell(k.Key), k.Weight})
	}
	for _, l := range a.Accounts {
		list = append(list, Factor{l.Level.String(), l.Weight})
	}
	for _, w := range a.Waits {
		list = append(list, Factor{"wait " + SecondsText(w.Seconds), w.Weight})
	}
	return list
}

// SecondsText spells a wait or a delay in the largest unit that divides it.
func SecondsText(seconds uint32) string {
	for _, unit := range []struct {
		seconds uint32
		letter  rune
	}{{24 * 3600, 'd'}, {3600, 'h'}, {60, 'm'}} {
		if seconds%unit.seconds == 0 {
			return fmt.Sprintf("%d%c", seconds/unit.seconds, unit.letter)
		}
	}
	return fmt.Sprintf("%ds", seconds)
}

// LinkText spells what a link applies to.
func LinkText(l authz.Link) string {
	return l.Contract.String() + "::" + cmp.Or(l.Action.String(), "*")
}
