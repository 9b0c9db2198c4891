package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"sync"

	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
)

// call is one request and its reply. Both are held whole, so that a slow
// client holds no lane and no snapshot, and an error can replace a half-built
// reply. Calls are pooled: nothing may keep body or out after the call ends.
type call struct {
	server   *Server
	w        http.ResponseWriter
	ctx      context.Context
	endpoint string // such as get_info
	body     []byte

	status  int
	out     []byte
	decoded int // bytes of out that an ABI produced

	view      *ledger.View
	held      int // see hold
	heldReply int // the part of held that is out
}

var calls = sync.Pool{New: func() any { return new(call) }}

var (
	jsonType = []string{"application/json"}
	noSniff  = []string{"nosniff"}
)

func (c *call) release() {
	c.charge(-c.held)
	keep := func(b []byte) []byte {
		if cap(b) > limits.SmallCall {
			return nil
		}
		return b[:0]
	}
	*c = call{body: keep(c.body), out: keep(c.out)}
	calls.Put(c)
}

// readBody takes memory as bytes arrive, never on the word of Content-Length.
func (c *call) readBody(r *http.Request) error {
	most := int64(limits.RequestBody)
	if r.ContentLength >= 0 {
		most = r.ContentLength
	}
	for most <= limits.RequestBody && len(c.body) <= int(most) {
		if len(c.body) == cap(c.body) {
			size := min(max(4*len(c.body), 2048), int(most)+1) // one more, to see the end
			if err := c.hold(size - len(c.body)); err != nil {
				return err
			}
			c.body = append(make([]byte, 0, size), c.body...)
		}
		n, err := r.Body.Read(c.body[len(c.body):cap(c.body)])
		c.body = c.body[:len(c.body)+n]
		if errors.Is(err, io.EOF) && len(c.body) <= limits.RequestBody {
			return c.holdValues()
		} else if err != nil && !errors.Is(err, io.EOF) {
			return fault.InvalidHTTPRequest.Errorf("the request's body did not arrive whole: %w", err)
		}
	}
	return refuse(http.StatusRequestEntityTooLarge, "the request's body is over the limit of %d bytes", limits.RequestBody)
}

// tidyBody makes plain JSON of a body sent from a file with a byte order mark
// or in UTF-16, or of parameters given in the URL.
func (c *call) tidyBody(u *url.URL) (err error) {
	switch {
	case len(c.body) > 1 && c.body[0] == '{' && c.body[1] != 0:
	case len(c.body) > 0:
		if c.body, err = input.Text(c.body); err != nil {
			return fault.InvalidHTTPRequest.Wrap(err)
		}
	case u.RawQuery != "":
		fields := map[string]string{}
		for name, values := range u.Query() {
			fields[name] = values[0]
		}
		c.body, err = json.Marshal(fields)
	}
	return err
}

// snapshot returns the one view of the chain that this call reads.
func (c *call) snapshot() (view *ledger.View, err error) {
	if c.view == nil {
		c.view, err = c.server.ledger.View(c.ctx)
	}
	return c.view, err
}

func (c *call) closeView() {
	if c.view != nil {
		c.view.Close()
		c.view = nil
	}
}

// json adds v to the reply.
func (c *call) json(v any) error {
	out := bytes.NewBuffer(c.out)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}
	c.out = out.Bytes()[:out.Len()-1] // without the encoder's newline
	return nil
}

// Header, WriteHeader and Write let a mounted http.Handler build the reply.
func (c *call) Header() http.Header { return c.w.Header() }

func (c *call) WriteHeader(status int) { c.status = status }

func (c *call) Write(p []byte) (int, error) {
	c.out = append(c.out, p...)
	return len(p), nil
}

func (c *call) send() {
	h := c.w.Header()
	h["X-Content-Type-Options"] = noSniff
	if c.status == http.StatusTooManyRequests || c.status == http.StatusServiceUnavailable {
		h.Set("Retry-After", "1")
	}
	if len(c.out) > 0 {
		h["Content-Length"] = []string{strconv.Itoa(len(c.out))}
	}
	c.w.WriteHeader(c.status)
	_, _ = c.w.Write(c.out) // nobody is left to tell
}
