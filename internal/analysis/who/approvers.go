package who

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
)

// Approvers returns, in order, the levels that a proposal of the actions should
// ask. A proposal carries no keys, so it asks the members of each declared
// permission, and theirs in turn, down to those that hold keys of their own.
func Approvers(c authz.Checker, actions []antelope.Action) ([]antelope.Level, error) {
	levels, actors := declared(actions)
	prefetch(c, actors...)
	var asked []antelope.Level
	for _, level := range levels {
		some, err := approvers(c, level)
		if err != nil {
			return nil, err
		}
		asked = append(asked, some...)
	}
	slices.SortFunc(asked, antelope.Level.Compare)
	return slices.Compact(asked), nil
}

func approvers(c authz.Checker, declared antelope.Level) ([]antelope.Level, error) {
	carries := func(level antelope.Level, approved []antelope.Level, delay time.Duration) bool {
		return Readable(c).CheckLevel(level, authz.Evidence{Approved: approved, Delay: delay}) == nil
	}
	var asked []antelope.Level
	seen := map[antelope.Level]bool{declared: true}
	layer := []antelope.Level{declared}
	for hop := 0; len(layer) > 0; hop++ {
		var next []antelope.Level
		for _, level := range layer {
			account, err := c.State.Account(level.Actor)
			if err != nil {
				return nil, &authz.UnknownError{Account: level.Actor, Err: err}
			}
			p := account.Permission(level.Permission)
			if p == nil {
				continue
			}
			var members []antelope.Level
			for _, m := range p.Authority.Accounts {
				if m.Level.Permission != c.Dialect.Code() && !seen[m.Level] {
					members = append(members, m.Level)
				}
			}
			hasKeys := len(p.Authority.Keys) > 0
			delegate := hop < limits.AuthorityDepth && (hop == 0 || !hasKeys) && carries(level, members, limits.TransactionDelay)
			if hasKeys || !delegate {
				asked = append(asked, level)
			}
			if delegate {
				next = append(next, members...)
				for _, m := range members {
					seen[m] = true
				}
			}
		}
		layer = next
	}
	if !carries(declared, asked, 0) {
		asked = append(asked, declared)
	}
	return asked, nil
}
