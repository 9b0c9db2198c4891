package source

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
)

// turnedAway reports whether a node, or a proxy before it, does not serve a route at all.
func turnedAway(err error) bool {
	_, refused := errors.AsType[*client.Error](err)
	return refused && !remote.Temporary(err)
}

func (n *node) Names(from antelope.Name, limit int) ([]antelope.Name, error) {
	var names []antelope.Name
	for len(names) < limit {
		var page NamesPage
		request := NamesRequest{From: from, Limit: min(limit-len(names), limits.AccountNamesPage)}
		err := n.remote.Do(func(ctx context.Context) error { return n.client.Call(ctx, AccountsRoute, request, &page) })
		if e, ok := errors.AsType[*client.Error](err); ok && n.described.topi && e.Status == http.StatusBadRequest {
			return nil, fmt.Errorf("%w: %s is a fork, which has only the accounts that it is asked for", analysis.ErrCannotList, n.client.URL())
		} else if turnedAway(err) || err == nil && page.Accounts == nil {
			return nil, fmt.Errorf("%w: %s is not a topi server", analysis.ErrCannotList, n.client.URL())
		} else if err != nil {
			return nil, err
		}
		names = append(names, page.Accounts...)
		if page.More <= from {
			break
		}
		from = page.More
	}
	return names, nil
}

func (n *node) ByKey(key antelope.PublicKey) ([]antelope.Name, error) {
	return n.search(remote.NamingKey(key))
}

func (n *node) ByActor(actor antelope.Name) ([]antelope.Name, error) {
	return n.search(remote.NamingActor(actor))
}

func (n *node) search(q remote.Question[[]client.Authorizer]) ([]antelope.Name, error) {
	found, err := q.Answer(n.remote)
	// Any other refusal may be a firewall's or a quota's, of a search that would have found something.
	if errors.Is(err, client.ErrUnsupported) {
		return nil, fmt.Errorf("%w: %s does not offer get_accounts_by_authorizers", analysis.ErrCannotList, n.client.URL())
	}
	names := make([]antelope.Name, len(found))
	for i, f := range found {
		names[i] = f.Account
	}
	return names, err
}

// WithoutDependants returns the source as one that does not ask its backend
// which accounts depend on another. Reports that rest on it say so.
func (s *Source) WithoutDependants() *Source {
	own := *s
	own.skipsDependants = true
	return &own
}

// An unsearched says why a search was not made. It matches [analysis.ErrCannotList].
type unsearched struct{ why string }

var errSkipped = unsearched{"the search for them was skipped, as asked"}

func (u unsearched) Error() string { return u.why }
func (unsearched) Unwrap() error   { return analysis.ErrCannotList }
