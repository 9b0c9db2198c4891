package abi

import (
	"fmt"

	"github.com/topi-auth/topi/internal/limits"
)

// Ignored returns the paths, such as "auth.keys[0].wieght", of the first few
// members of text that [ABI.AppendBinary] passes over: those that are no field
// of their struct, and repeats. It returns none for text that cannot be packed.
func (a *ABI) Ignored(typ string, text []byte) []string {
	p, err := a.pack(nil, typ, text)
	if err != nil {
		return nil
	}
	return p.ignored(0, "", nil)
}

// ignored adds to paths the members inside value v that were not packed.
func (t *tape) ignored(v int, path string, paths []string) []string {
	for i, at := 0, v+1; at < t.next(v) && len(paths) < limits.IgnoredFields; i, at = i+1, t.next(at) {
		if t.first(v) == '[' {
			if t.count(at) > 0 {
				paths = t.ignored(at, fmt.Sprintf("%s[%d]", path, i), paths)
			}
			continue
		}
		member := show(string(t.scalar(at)))
		if path != "" {
			member = path + "." + member
		}
		at++ // from the name to its value
		if t.values[at].packed {
			paths = t.ignored(at, member, paths)
		} else {
			paths = append(paths, member)
		}
	}
	return paths
}
