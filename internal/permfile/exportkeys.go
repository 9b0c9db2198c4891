package permfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/spool"
)

// A keyNamer names the keys of an export. It sees every account twice: first to
// learn which names the source has taken, and then to give out the others.
type keyNamer struct {
	given   map[antelope.PublicKey]string // by the source
	taken   map[string]bool               // the same names
	entries int64                         // the most that a naming will need in its table
}

func newKeyNamer() keyNamer {
	return keyNamer{given: map[antelope.PublicKey]string{}, taken: map[string]bool{}}
}

// foresee gives a name to the first key that has it: two files may have given it to different ones.
func (n *keyNamer) foresee(a *authz.Account, nameOf func(antelope.PublicKey) string) {
	for _, p := range a.TopDown() {
		n.entries += int64(len(p.Authority.Keys))
		if _, shared := stemOf(a.Name, p.Name); shared {
			n.entries++
		}
		for _, k := range p.Authority.Keys {
			if name := nameOf(k.Key); name != "" && !n.taken[name] {
				n.given[k.Key], n.taken[name] = name, true
			}
		}
	}
}

// stemOf returns what a permission's keys are named after. A name cannot start with a
// dot, so the accounts .a and key.a have the same stems; no others can.
func stemOf(account, permission antelope.Name) (stem string, shared bool) {
	stem = account.String() + "-" + permission.String()
	if stem[0] == '.' {
		stem = "key" + stem
	}
	return stem, strings.HasPrefix(stem, "key.")
}

// A naming goes through the accounts once, in order.
type naming struct {
	*keyNamer
	// table has the name of each key that was met, under its bytes, and the last number
	// of each shared stem, under that: no key's bytes start with a letter.
	table *spool.Table
}

func (n *keyNamer) start() (naming, error) {
	table, err := spool.NewTable(n.entries, limits.KeyNameLength)
	return naming{n, table}, err
}

func (n naming) close() { n.table.Close() }

// of returns each of the accounts' keys once: those that it meets for the first time, and the others.
func (n naming) of(accounts []Account) (fresh, old []Key, _ error) {
	listed := map[antelope.PublicKey]bool{}
	for _, a := range accounts {
		for _, p := range a.TopDown() {
			var number int
			for _, k := range p.Authority.Keys {
				if listed[k.Key] {
					continue
				}
				listed[k.Key] = true
				name, err := n.table.Get(k.Key.Append(nil))
				if name != "" {
					old = append(old, Key{Name: name, Public: k.Key})
					continue
				} else if err == nil {
					name, err = n.christen(k.Key, antelope.Level{Actor: a.Name, Permission: p.Name}, &number)
				}
				if err != nil {
					return nil, nil, err
				}
				fresh = append(fresh, Key{Name: name, Public: k.Key})
			}
		}
	}
	return fresh, old, nil
}

// christen names a key at its first use. number counts the names that were tried for that permission.
func (n naming) christen(key antelope.PublicKey, use antelope.Level, number *int) (name string, err error) {
	if name = n.given[key]; name == "" {
		if name, err = n.next(use, number); err != nil {
			return "", err
		}
	}
	return name, n.table.Set(key.Append(nil), name)
}

func (n naming) next(use antelope.Level, number *int) (name string, err error) {
	stem, shared := stemOf(use.Actor, use.Permission)
	if shared {
		last, err := n.table.Get([]byte(stem))
		if err != nil {
			return "", err
		}
		*number, _ = strconv.Atoi(last) // 0 if it has none
	}
	for name == "" || n.taken[name] {
		*number++
		name = stem
		if *number > 1 {
			name = fmt.Sprintf("%s-%d", stem, *number)
		}
	}
	if shared {
		err = n.table.Set([]byte(stem), strconv.Itoa(*number))
	}
	return name, err
}
