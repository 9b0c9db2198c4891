// Package webhook posts alerts to a URL. Its errors show no more of that than the host, since the rest is often the secret.
package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/watch"
)

// A Hook is a URL that takes alerts.
type Hook struct {
	// Pause waits between attempts, or until the context ends.
	Pause func(context.Context, time.Duration)

	url  *url.URL
	http *http.Client
}

// New returns a hook, and does not connect.
func New(address string) (*Hook, error) {
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, errors.New("a webhook's URL starts with http:// or https:// and names a host")
	}
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Hook{Pause: pause, url: u, http: &http.Client{Timeout: limits.WebhookTimeout, CheckRedirect: stay}}, nil
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// Post returns nil once the hook has answered with a status of 2xx. It tries a few times.
func (h *Hook) Post(ctx context.Context, a watch.Alert) error {
	for attempt := 1; ; attempt++ {
		err := h.send(ctx, a)
		if err == nil {
			return nil
		}
		wait := limits.WebhookBackoff << (attempt - 1)
		if r, refused := errors.AsType[refusal](err); refused {
			wait = max(wait, min(r.retryAfter, limits.FetchLongestPause))
			if r.ofContent() && attempt > 1 {
				a = brief(a)
			}
		}
		if attempt == limits.WebhookAttempts || ctx.Err() != nil {
			return fmt.Errorf("the webhook at %s %w", h.url.Host, err)
		}
		h.Pause(ctx, wait)
	}
}

// brief leaves out all that a stranger's proposal can shape, lest one hold up the alerts behind it.
func brief(a watch.Alert) watch.Alert {
	a.Detail, a.Differences, a.Invariant, a.Rehearsal = "The details are left out, as the webhook refused them.", nil, nil, nil
	return a
}

type refusal struct {
	status     int
	retryAfter time.Duration
}

func (r refusal) Error() string {
	return fmt.Sprintf("answered HTTP %d %s", r.status, http.StatusText(r.status))
}

// ofContent reports whether the hook, or a firewall before it, may have objected to the body.
func (r refusal) ofContent() bool {
	return slices.Contains([]int{http.StatusBadRequest, http.StatusForbidden, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity}, r.status)
}

func (h *Hook) send(ctx context.Context, a watch.Alert) error {
	body, err := json.Marshal(struct {
		watch.Alert
		Text string `json:"text"`
	}{a, chatText(a)})
	if err != nil {
		return fmt.Errorf("was sent nothing: %w", err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, h.url.String(), bytes.NewReader(body))
	if err != nil {
		return unreached(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", a.ID)
	reply, err := h.http.Do(request)
	if err != nil {
		return unreached(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode/100 == 2 {
		return nil
	}
	seconds, _ := strconv.ParseUint(reply.Header.Get("Retry-After"), 10, 32)
	return refusal{reply.StatusCode, time.Duration(seconds) * time.Second}
}

// unreached keeps only the causes that cannot quote the URL.
func unreached(err error) error {
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
		return errors.New("did not answer in time")
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("could not be reached: %w", e.Err)
	}
	if e, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("is not trusted: %w", e.Err)
	}
	return errors.New("gave no proper answer")
}

// inert replaces what could end a block of code, or be a chat's link or mention within one.
var inert = strings.NewReplacer("`", "'", "<", "‹", "@everyone", "@ everyone", "@here", "@ here")

// chatText is the alert as a block of code, in which a chat gives no meaning to a memo or a node's message.
func chatText(a watch.Alert) string {
	text := []rune(inert.Replace(term.SafeLines(strings.TrimSpace(a.Summary + "\n" + a.Detail))))
	if len(text) > limits.WebhookText {
		text = append(text[:limits.WebhookText], '…')
	}
	return "```\n" + string(text) + "\n```"
}
