package source

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
)

// CheckForkID refuses, as the id of a fork of the source, that of a real chain.
func (s *Source) CheckForkID(id antelope.Checksum256) error {
	const reason = "a fork needs an id of its own, so that nothing signed for it is valid elsewhere"
	if public, ok := publicchain.ByID(id); ok {
		return fmt.Errorf("that is the id of %s; %s", public.Name, reason)
	}
	if id == s.id {
		return errors.New("that is upstream's id; " + reason)
	}
	return nil
}
