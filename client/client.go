// Package client calls the /v1/chain API of topi or of any version of nodeos.
//
// Every call has a timeout and a bound on the size of the reply. A node's
// refusal is an [*Error]; errors.Is tells [ErrNoAccount] and [ErrUnsupported]
// from other failures. Nothing is retried, so a transaction is sent at most once.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/oneline"
)

// A Client talks to one node. It is safe for concurrent use.
type Client struct {
	base    *url.URL
	http    *http.Client
	timeout time.Duration
	header  http.Header
}

// An Option changes how [New] sets up a client.
type Option func(*Client)

// WithTimeout bounds each request, from connecting to the end of the reply.
// The default is 30 seconds. Zero leaves it to the caller's context.
func WithTimeout(d time.Duration) Option { return func(c *Client) { c.timeout = d } }

// WithHTTPClient sends requests through h, for a proxy or TLS settings of
// one's own. Without it, redirects are reported and not followed.
func WithHTTPClient(h *http.Client) Option { return func(c *Client) { c.http = h } }

// WithHeader adds a header, such as a provider's API key, to every request.
func WithHeader(name, value string) Option { return func(c *Client) { c.header.Add(name, value) } }

// endpoint matches an API of nodeos, topi or Hyperion at the end of a path. A
// bare /v1 is not one, since a gateway may have a whole node below that.
var endpoint = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`/(?:v1/(?:chain|history|trace_api|node|topi)|v2/(?:state|history|health))(?:/[a-z0-9]+(?:_[a-z0-9]+)+)?/*$|/v1/topi/[a-z]+/*$`)
})

// New returns a client for the node at a URL such as "http://127.0.0.1:8888".
// An endpoint at its end, such as /v1/chain or /v1/chain/get_info, is dropped.
// It does not connect.
func New(nodeURL string, options ...Option) (*Client, error) {
	base, err := url.Parse(strings.TrimSpace(nodeURL))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		// The text is not repeated: it may hold a password.
		return nil, errors.New("a node's URL starts with http:// or https:// and names a host, as in http://127.0.0.1:8888")
	}
	base.Path, base.RawPath = endpoint().ReplaceAllString(base.Path, ""), endpoint().ReplaceAllString(base.RawPath, "")
	c := &Client{
		base:    base,
		http:    &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		timeout: limits.ClientTimeout,
		header:  http.Header{"Content-Type": {"application/json"}},
	}
	for _, o := range options {
		o(c)
	}
	return c, nil
}

// URL returns the node's address for messages, without any password or query.
func (c *Client) URL() string {
	u := url.URL{Scheme: c.base.Scheme, Host: c.base.Host, Path: strings.TrimRight(c.base.Path, "/")}
	return u.String()
}

// Call posts request, as JSON, to a path such as "/v1/chain/get_producers" and
// decodes the answer into reply. It serves endpoints that have no method here,
// and gives the exact text of any reply to a *[json.RawMessage].
func (c *Client) Call(ctx context.Context, path string, request, reply any) error {
	var body []byte
	if request != nil {
		var err error
		if body, err = json.Marshal(request); err != nil {
			return fmt.Errorf("encoding the request for %s: %w", path, err)
		}
	}
	resp, text, err := c.post(ctx, path, body) //nolint:bodyclose // post has read and closed it
	if err != nil {
		return fmt.Errorf("calling %s%s: %w", c.URL(), path, oneline.Error(err))
	}
	if resp.StatusCode/100 != 2 {
		return readError(path, resp, text)
	}
	if string(bytes.TrimSpace(text)) == "null" {
		return fmt.Errorf("%s%s answered null", c.URL(), path)
	}
	if err := json.Unmarshal(text, reply); err != nil {
		return fmt.Errorf("reading the reply of %s%s: %w", c.URL(), path, oneline.Error(err))
	}
	return nil
}

func (c *Client) post(ctx context.Context, path string, body []byte) (*http.Response, []byte, error) {
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.base.JoinPath(path).String(), bytes.NewReader(body))
	if err != nil {
		return nil, nil, err
	}
	req.Header = c.header.Clone()
	resp, err := c.http.Do(req)
	if u, ok := errors.AsType[*url.Error](err); ok {
		err = u.Err // its own text repeats the URL, query and all
	}
	if err != nil {
		return nil, nil, err
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(io.LimitReader(resp.Body, limits.ClientReply+1))
	if len(text) > limits.ClientReply {
		return nil, nil, fmt.Errorf("the reply is larger than %d MiB", limits.ClientReply>>20)
	}
	return resp, text, err
}

// chain calls one endpoint under /v1/chain.
func chain[Reply any](ctx context.Context, c *Client, endpoint string, request any) (*Reply, error) {
	reply := new(Reply)
	if err := c.Call(ctx, "/v1/chain/"+endpoint, request, reply); err != nil {
		return nil, err
	}
	return reply, nil
}
