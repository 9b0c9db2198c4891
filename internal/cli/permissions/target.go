package permissions

import (
	"github.com/topi-auth/topi/internal/ask"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
)

// A target is what a file is planned against.
type target struct {
	*ask.Target
	session *send.Session // nil for saved accounts
}

// newTarget refuses a chain that the file is not meant for.
func newTarget(src *source.Source, s *send.Session, file *permfile.File) (*target, error) {
	src.NameKeys(file)
	if s == nil {
		return &target{Target: &ask.Target{Source: src}}, nil
	}
	t, err := ask.NewTarget(s.Context(), src, s.Client, file)
	return &target{t, s}, err
}
