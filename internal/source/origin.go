package source

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
)

// Origin returns the path of the file that an account was taken from, or "" if it
// has none. The lines are nil unless that is a permission file.
func (s *Source) Origin(name antelope.Name) (path string, lines permfile.Lines) {
	r := s.saved.records[name]
	if r == nil || r.origin == input.Name("-") {
		return "", nil
	}
	return r.origin, r.lines
}
