package server

import (
	"bytes"
	"cmp"
	"io"
	"net/http"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/server/web"
)

// newPage returns the page over this server's chain. It reads proposals, resources and
// the clock as any client would, so it shows the same of a remote node.
func (s *Server) newPage() http.Handler {
	node, err := client.New("http://localhost", client.WithHTTPClient(&http.Client{Transport: inProcess{s}}))
	return web.Handler(func(r *http.Request) (web.Chain, func(), error) {
		src, done, openErr := s.Source(r)
		return web.Chain{Source: src, Node: node}, done, cmp.Or(err, openErr)
	})
}

// inProcess answers a client's requests without a connection.
type inProcess struct{ handler http.Handler }

func (t inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	reply := &heldReply{header: http.Header{}}
	t.handler.ServeHTTP(reply, r)
	return &http.Response{StatusCode: reply.status, Header: reply.header, Body: io.NopCloser(&reply.Buffer), Request: r}, nil
}

type heldReply struct {
	bytes.Buffer
	header http.Header
	status int
}

func (h *heldReply) Header() http.Header    { return h.header }
func (h *heldReply) WriteHeader(status int) { h.status = status }
