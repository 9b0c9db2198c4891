package who

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// Approvers returns, in order, the levels that a proposal of the actions should
// ask. A proposal carries no keys, so it asks the members of each declared
// permission, and theirs in turn, down to those that hold keys of their own.
func Approvers(w analysis.World, actions []antelope.Action) ([]antelope.Level, error) {
	levels := w.Levels(actions)
	w.PrefetchLevels(levels...)
	var asked []antelope.Level
	for _, level := range levels {
		some, err := approvers(w, level)
		if err != nil {
			return nil, err
		}
		asked = append(asked, some...)
	}
	slices.SortFunc(asked, antelope.Level.Compare)
	return slices.Compact(asked), nil
}

func approvers(w analysis.World, declared antelope.Level) ([]antelope.Level, error) {
	carries := func(level antelope.Level, approved []antelope.Level, delay time.Duration) bool {
		return w.Readable().CheckLevel(level, authz.Evidence{Approved: approved, Delay: delay}) == nil
	}
	var asked []antelope.Level
	seen := map[antelope.Level]bool{declared: true}
	layer := []antelope.Level{declared}
	for hop := 0; len(layer) > 0; hop++ {
		var next []antelope.Level
		for _, level := range layer {
			p, err := w.Permission(level)
			if err != nil {
				return nil, err
			}
			if p == nil {
				continue
			}
			members := slices.DeleteFunc(w.Delegates(level), func(m antelope.Level) bool { return seen[m] })
			hasKeys := len(p.Authority.Keys) > 0
			delegate := hop < w.Rules().AuthorityDepth && (hop == 0 || !hasKeys) && carries(level, members, w.Rules().LongestDelay)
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
