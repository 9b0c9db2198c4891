package server

import (
	"net/http"

	"github.com/topi-auth/topi/internal/source"
)

// Source returns the chain's accounts as of now, for one request's questions.
// The caller must call done.
func (s *Server) Source(r *http.Request) (src *source.Source, done func(), err error) {
	view, err := s.ledger.View(r.Context())
	if err != nil {
		return nil, nil, err
	}
	return source.OfView(r.Context(), view), view.Close, nil
}
