// Package node calls the /v1/chain API of topi or nodeos.
package node

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

// Timeout is how long one request may take.
const Timeout = 20 * time.Second

// DefaultURL is where both topi and nodeos listen unless told otherwise.
const DefaultURL = "http://127.0.0.1:8888"

var client = &http.Client{Timeout: Timeout, Transport: &http.Transport{MaxIdleConnsPerHost: 16}}

// URL is the address of a node.
type URL string

// Reply is a node's answer, whether it accepts or refuses.
type Reply struct {
	Status int
	Body   []byte
}

// Post sends a JSON body to an endpoint such as "get_info".
func (u URL) Post(ctx context.Context, endpoint string, body []byte) (Reply, error) {
	address := strings.TrimSuffix(string(u), "/") + "/v1/chain/" + endpoint
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return Reply{}, fmt.Errorf("reading the reply to %s: %w", endpoint, err)
	}
	return Reply{Status: response.StatusCode, Body: text}, nil
}

// String shows the status and the start of the body.
func (r Reply) String() string {
	return fmt.Sprintf("HTTP %d %.600s", r.Status, bytes.TrimSpace(r.Body))
}
