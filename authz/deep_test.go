package authz_test

import (
	"reflect"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit"
)

// forked returns an account with two long lines of permissions below active, and a link.
func forked() *authz.Account {
	key := antelope.KeyAuthority(testkit.Key("deep").Public())
	a := authz.NewAccount(antelope.MustName("deep"), key, key)
	for _, line := range []string{"x", "y"} {
		parent := antelope.Active
		for letter := 'a'; letter <= 'l'; letter++ {
			name := antelope.MustName(line + string(letter))
			a.Permissions, parent = append(a.Permissions, authz.Permission{Name: name, Parent: parent, Authority: key}), name
		}
	}
	a.Links = []authz.Link{{Contract: a.Name, Permission: antelope.Active}}
	return a
}

func TestOneActionsClimbDoesNotAnswerForAnothers(t *testing.T) {
	a := forked()
	c := authz.Checker{State: authz.Accounts{a.Name: a}}
	rewrite := func(declared, p authz.Permission) antelope.Action {
		data := &antelope.UpdateAuth{Account: a.Name, Permission: p.Name, Parent: p.Parent, Authority: p.Authority}
		return c.Dialect.Action(data, antelope.Level{Actor: a.Name, Permission: declared.Name})
	}
	for _, first := range []string{"active", "xc"} {
		opening := rewrite(*a.Permission(antelope.MustName(first)), *a.Permission(antelope.MustName("xl")))
		for _, declared := range a.Permissions {
			for _, p := range a.Permissions {
				actions := []antelope.Action{opening, rewrite(declared, p)}
				err := c.Check(actions, authz.Evidence{Approved: authz.Levels(actions)})
				if (err == nil) != a.Covers(declared.Name, p.Name) {
					t.Errorf("after %s, %s rewrites %s: %v", first, declared.Name, p.Name, err)
				}
			}
		}
	}
}

func TestApplyLeavesTheStateAsItWas(t *testing.T) {
	a, name := forked(), antelope.MustName
	c := authz.Checker{State: authz.Accounts{a.Name: a}}
	owner := antelope.Level{Actor: a.Name, Permission: antelope.Owner}
	var actions []antelope.Action
	for _, data := range []antelope.Native{
		&antelope.LinkAuth{Account: a.Name, Contract: a.Name, Permission: name("xa")},
		&antelope.UpdateAuth{Account: a.Name, Permission: name("xa"), Parent: antelope.Active, Authority: antelope.LevelAuthority(owner)},
		&antelope.DeleteAuth{Account: a.Name, Permission: name("xl")},
		&antelope.UpdateAuth{Account: a.Name, Permission: name("b"), Parent: antelope.Active, Authority: antelope.LevelAuthority(owner)},
		&antelope.UnlinkAuth{Account: a.Name, Contract: a.Name},
	} {
		actions = append(actions, c.Dialect.Action(data, owner))
	}
	stepwise := a
	for _, action := range actions {
		stepwise = testkit.Must(c.With(stepwise).Edit(action))
	}
	if together := testkit.Must(c.Apply(actions, nil))[0]; !reflect.DeepEqual(together, stepwise) {
		t.Errorf("together they give %v, and one by one %v", together, stepwise)
	}
	if !reflect.DeepEqual(a, forked()) {
		t.Errorf("the state's account has become %v", a)
	}
}
