package control_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

// names labels the keys that these tests use.
var names = func() map[antelope.PublicKey]string {
	names := map[antelope.PublicKey]string{}
	for letter := 'A'; letter <= 'Z'; letter++ {
		names[sketch.Key(string(letter))] = string(letter)
		for _, permission := range []string{".owner", ".active"} {
			label := strings.ToLower(string(letter)) + permission
			names[sketch.Key(label)] = label
		}
	}
	return names
}()

func labels(keys []antelope.PublicKey) string {
	var all []string
	for _, key := range keys {
		all = append(all, names[key])
	}
	slices.Sort(all)
	return strings.Join(all, "+")
}

func spellStep(s control.Move) string {
	switch {
	case s.Rewrite.Actor != 0:
		return fmt.Sprintf(" (%s rewrites %s)", s.As, s.Rewrite)
	case s.Create.Actor != 0:
		return fmt.Sprintf(" (%s creates %s)", s.As, s.Create)
	case s.Register != 0:
		return fmt.Sprintf(" (registers %s)", s.Register)
	case s.Deploy != 0:
		return fmt.Sprintf(" (%s deploys)", s.As)
	case s.Lift != 0:
		return fmt.Sprintf(" (%s lifts)", s.As)
	case s.Execute != "":
		return " (executes)"
	case s.Privilege:
		return " (privilege)"
	}
	return fmt.Sprintf(" (%s sends %s)", s.As, s.Forward+s.Send)
}

// chain is a sketch in which the accounts named after "privileged" are.
func chain(text string) *sketched.Chain {
	text, privileged, _ := strings.Cut(text, "; privileged ")
	c := sketched.New(text)
	for name := range strings.FieldsSeq(privileged) {
		c.Accounts[antelope.MustName(name)].Privileged = true
	}
	c.Labels = names
	return c
}

type withPending struct {
	analysis.Index
	all []analysis.Pending
	err error
}

func (w withPending) Pending() ([]analysis.Pending, error) { return w.all, w.err }
