package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/fault"
)

// tableEndpoints are all that [Table] can reach.
var tableEndpoints = []string{"get_table_rows", "get_table_by_scope"}

// A Reply is the text of a node's answer, or else its refusal.
type Reply struct {
	Text    json.RawMessage
	Refusal *client.Error
}

// Table posts a request to an endpoint of /v1/chain that reads tables, and fails for any other.
func Table(subject, endpoint string, request json.RawMessage) Question[Reply] {
	return Question[Reply]{key: endpoint + " " + string(request), subject: subject, steady: steadyReply, ask: func(ctx context.Context, c *client.Client) (r Reply, err error) {
		if !slices.Contains(tableEndpoints, endpoint) {
			return r, fmt.Errorf("%q is not an endpoint that reads tables", endpoint)
		}
		err = call(ctx, c, endpoint, request, &r.Text)
		if isAnswer(err) && errors.As(err, &r.Refusal) {
			return r, nil
		}
		return r, err
	}}
}

// isAnswer reports whether a refusal says something of the chain, and so would be the same next time.
func isAnswer(err error) bool {
	return errors.Is(err, client.ErrNoAccount) || errors.Is(err, fault.ContractTableQuery)
}

func steadyReply(r Reply) Reply {
	if r.Refusal != nil {
		r.Refusal = &client.Error{Code: r.Refusal.Code}
	}
	return r
}
