package ledger

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// checkShape says why no chain could hold an account that no transaction made:
// one that is loaded at genesis, or read by Verify.
func (c *Chain) checkShape(a *authz.Account) error {
	if a.Name == 0 {
		return errors.New("it has no name")
	}
	children := map[antelope.Name][]antelope.Name{}
	names := map[antelope.Name]bool{}
	for i := range a.Permissions {
		p := &a.Permissions[i]
		if p.Name == 0 || names[p.Name] {
			return fmt.Errorf("the permission name %q is empty or used twice", p.Name)
		}
		if err := c.checkAuthority(&p.Authority); err != nil {
			return fmt.Errorf("permission %s: %w", p.Name, err)
		}
		names[p.Name], children[p.Parent] = true, append(children[p.Parent], p.Name)
	}
	if roots, active := children[0], a.Permission(antelope.Active); len(roots) != 1 || roots[0] != antelope.Owner || active == nil || active.Parent != antelope.Owner {
		return errors.New("it must have owner as its only permission without a parent, and active under owner")
	}
	tree := []antelope.Name{antelope.Owner}
	for i := 0; i < len(tree); i++ {
		tree = append(tree, children[tree[i]]...)
	}
	if len(tree) != len(a.Permissions) {
		return errors.New("a permission's parents do not lead to owner")
	}
	linked := map[[2]antelope.Name]bool{}
	for _, l := range a.Links {
		target := [2]antelope.Name{l.Contract, l.Action}
		if linked[target] {
			return fmt.Errorf("%s::%s is linked twice", l.Contract, l.Action)
		}
		if linked[target] = true; !names[l.Permission] && l.Permission != c.Dialect.Any() {
			return fmt.Errorf("%s::%s is linked to %s, which it does not have", l.Contract, l.Action, l.Permission)
		}
	}
	return nil
}

func (c *Chain) checkAuthority(a *antelope.Authority) error {
	for _, f := range a.Keys {
		if !c.Dialect.Supports(f.Key.Type()) {
			return fmt.Errorf("the %s dialect has no %s keys", c.Dialect, f.Key.Type())
		}
	}
	if a.Threshold > 0 && len(a.Keys)+len(a.Accounts)+len(a.Waits) == 0 {
		return nil // as in the null account
	}
	return a.Validate()
}
