package server

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/source"
)

// checkHost refuses a request that reached a loopback server under a foreign
// name, which is how a web page would get at it by rebinding its own DNS name.
func (s *Server) checkHost(r *http.Request) error {
	if s.options.AnyHost {
		return nil
	}
	host := hostName(r.Host)
	if source.IsLoopback(host) || slices.ContainsFunc(s.options.Hosts, func(h string) bool { return strings.EqualFold(hostName(h), host) }) {
		return nil
	}
	return refuse(http.StatusForbidden, "this node listens on loopback and does not answer to the Host %.100q; call it as localhost or 127.0.0.1, or start it with --allow-host", host)
}

// onLoopback is false for a request that came by another name, as through a proxy.
func (s *Server) onLoopback(r *http.Request) bool {
	return !s.options.AnyHost && source.IsLoopback(hostName(r.Host))
}

// hostName leaves out the port.
func hostName(host string) string { return (&url.URL{Host: strings.TrimSpace(host)}).Hostname() }

func isLocalOrigin(origin string) bool {
	u, err := url.Parse(origin)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && origin == u.Scheme+"://"+u.Host && source.IsLoopback(u.Hostname())
}

// crossOrigin opens the reply to an allowed web app, and answers its preflight.
//
// A browser sends a plain POST without asking first, so hiding the reply is not
// enough on loopback, where the system key is usually the public one: there a
// page from elsewhere may not send transactions either.
func (s *Server) crossOrigin(h http.Header, r *http.Request, writes bool) error {
	if len(s.options.Origins) > 0 || s.options.LocalOrigins {
		h.Add("Vary", "Origin")
	}
	origin := r.Header.Get("Origin")
	switch {
	case origin == "":
		return nil
	case slices.Contains(s.options.Origins, "*"):
		origin = "*"
	case s.options.LocalOrigins && isLocalOrigin(origin):
	case !slices.Contains(s.options.Origins, origin):
		scheme, host, _ := strings.Cut(origin, "://")
		foreignPage := origin == "null" || (scheme == "http" || scheme == "https") && host != r.Host
		if foreignPage && (r.Method == http.MethodOptions || writes && !s.options.AnyHost) {
			return refuse(http.StatusForbidden, "the web page at %.100q may not call this node; start it with --cors-origin to allow that", origin)
		}
		return nil
	}
	h.Set("Access-Control-Allow-Origin", origin)
	h.Set("Access-Control-Expose-Headers", "Retry-After")
	if r.Method == http.MethodOptions {
		h.Set("Access-Control-Allow-Methods", "GET, POST")
		h.Set("Access-Control-Allow-Headers", "*")
		h.Set("Access-Control-Allow-Private-Network", "true")
		h.Set("Access-Control-Max-Age", "600")
	}
	return nil
}
