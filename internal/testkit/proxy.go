package testkit

import (
	"bytes"
	"io"
	"net/http/httputil"
	"net/url"
)

// Proxy passes requests on to a server. It reads each body first: if the answer came while
// one was still being streamed, net/http would close that body and cut the answer short.
func Proxy(to string) *httputil.ReverseProxy {
	target := Must(url.Parse(to))
	return &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		if r.Out.Body != nil {
			body, _ := io.ReadAll(r.Out.Body) // one that is cut short fails further on
			r.Out.Body = io.NopCloser(bytes.NewReader(body))
		}
	}}
}
