package server

import (
	"bytes"
	"io"
	"net/http"

	"github.com/topi-auth/topi/client"
)

// Client returns a client of this server that needs no connection.
func (s *Server) Client() *client.Client {
	c, err := client.New("http://localhost", client.WithHTTPClient(&http.Client{Transport: inProcess{s}}))
	if err != nil {
		panic(err) // only for a URL that is not valid
	}
	return c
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
