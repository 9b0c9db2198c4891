package permissions

import (
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/source"
)

// A target is what a file is planned against.
type target struct {
	*question.Target
	session *send.Session // nil for saved accounts
}

// newTarget refuses a chain that the file is not meant for.
func newTarget(src *source.Source, s *send.Session, file *permfile.File) (*target, error) {
	src.NameKeys(file)
	if s == nil {
		return &target{Target: &question.Target{Source: src}}, nil
	}
	t, err := question.NewTarget(s.Context(), src, s.Client, file)
	return &target{t, s}, err
}
