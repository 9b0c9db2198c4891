// Package sketch builds accounts for tests from a few readable lines:
//
//	bank@owner = A
//	bank@active = 3: B*2 bob@active app@eosio.code 10s
//	bank@pay/active = C
//	bank@pay -> token::transfer
//
// A factor is a key's label, a level or a wait, with a weight after a star. The
// threshold before the colon and the weights default to 1. An account's owner
// and active default to keys labelled like "bank.owner". The label dev stands
// for the development key, dev-alice and its kin for the keys of package devkeys,
// and null for the key of zeros. A mistake panics.
package sketch

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/words"
)

// Key returns the key that a label stands for.
func Key(label string) antelope.PublicKey {
	switch label {
	case "dev":
		return antelope.DevelopmentKey().Public()
	case "null":
		return analysis.NullKey
	}
	for _, a := range devkeys.Accounts() {
		if label == a.KeyName() {
			return a.Key
		}
	}
	return testkit.Key(label).Public()
}

// Keys returns the keys for labels separated by spaces.
func Keys(labels string) []antelope.PublicKey {
	keys := []antelope.PublicKey{}
	for label := range strings.FieldsSeq(labels) {
		keys = append(keys, Key(label))
	}
	return keys
}

// Authority reads the right side of a line.
func Authority(text string) antelope.Authority {
	a := antelope.Authority{Threshold: 1}
	if threshold, rest, ok := strings.Cut(text, ":"); ok {
		a.Threshold, text = uint32(testkit.Must(strconv.Atoi(strings.TrimSpace(threshold)))), rest
	}
	for word := range strings.FieldsSeq(text) {
		word, times, _ := strings.Cut(word, "*")
		weight := uint16(testkit.Must(strconv.Atoi(cmp.Or(times, "1"))))
		if wait, err := time.ParseDuration(word); err == nil {
			a.Waits = append(a.Waits, antelope.WaitWeight{Seconds: uint32(wait / time.Second), Weight: weight})
		} else if strings.Contains(word, "@") {
			a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: antelope.MustLevel(word), Weight: weight})
		} else {
			a.Keys = append(a.Keys, antelope.KeyWeight{Key: Key(word), Weight: weight})
		}
	}
	return a.Sorted()
}

// Accounts reads lines, which a semicolon may also end. A line with just a
// name adds that account.
func Accounts(text string) authz.Accounts {
	accounts := authz.Accounts{}
	account := func(name antelope.Name) *authz.Account {
		if accounts[name] == nil {
			accounts[name] = authz.NewAccount(name, Authority(name.String()+".owner"), Authority(name.String()+".active"))
		}
		return accounts[name]
	}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == ';' }) {
		if left, right, ok := strings.Cut(line, "="); ok {
			left, parent, _ := strings.Cut(strings.TrimSpace(left), "/")
			level := antelope.MustLevel(left)
			a := account(level.Actor)
			if p := a.Permission(level.Permission); p != nil {
				p.Authority = Authority(right)
			} else {
				a.Permissions = append(a.Permissions, authz.Permission{
					Name: level.Permission, Parent: antelope.MustName(cmp.Or(parent, "active")), Authority: Authority(right),
				})
				slices.SortFunc(a.Permissions, func(p, q authz.Permission) int { return cmp.Compare(p.Name, q.Name) })
			}
		} else if left, right, ok := strings.Cut(line, "->"); ok {
			level := antelope.MustLevel(strings.TrimSpace(left))
			a, target := account(level.Actor), Action(strings.TrimSuffix(strings.TrimSpace(right), "::"))
			a.Links = append(a.Links, authz.Link{Contract: target.Account, Action: target.Name, Permission: level.Permission})
		} else if name := strings.TrimSpace(line); name != "" {
			account(antelope.MustName(name))
		}
	}
	return accounts
}

// Levels reads levels separated by spaces.
func Levels(text string) []antelope.Level {
	levels := []antelope.Level{}
	for word := range strings.FieldsSeq(text) {
		levels = append(levels, antelope.MustLevel(word))
	}
	return levels
}

// Action returns "contract::action" with no data, declared by the levels.
func Action(target string, levels ...string) antelope.Action {
	contract, action, err := words.ParseTarget(target)
	return antelope.Action{Account: testkit.Must(contract, err), Name: action, Authorization: Levels(strings.Join(levels, " "))}
}

// Native returns an action on eosio, declared by the levels.
func Native(data antelope.Native, levels ...string) antelope.Action {
	return antelope.EOSIO.Action(data, Levels(strings.Join(levels, " "))...)
}

// Council sketches a@active as a quorum of members. Each has the authority, with its own name in place of #.
// council is a quorum of members that each have the authority, in which # is the member's name.
func Council(quorum, members int, authority string) string {
	var lines, levels []string
	for i := range members {
		name := fmt.Sprintf("m%c%c", 'a'+i/26, 'a'+i%26)
		levels = append(levels, name+"@active")
		lines = append(lines, name+"@active = "+strings.ReplaceAll(authority, "#", name))
	}
	return fmt.Sprintf("%s; a@active = %d: %s", strings.Join(lines, ";"), quorum, strings.Join(levels, " "))
}
