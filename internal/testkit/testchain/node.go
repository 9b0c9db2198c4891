package testchain

import (
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// Node is a server under test. It shows replies as they are, where package client
// would tidy them. Its methods fail the test if the server cannot be reached.
type Node struct {
	T    testing.TB
	URL  string
	HTTP *http.Client

	signed atomic.Uint32
}

// Reply is an HTTP response.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Try sends a request. A bare endpoint is under /v1/chain/, and header holds
// names and values in turn.
func (n *Node) Try(method, endpoint, body string, header ...string) (Reply, error) {
	if !strings.HasPrefix(endpoint, "/") {
		endpoint = "/v1/chain/" + endpoint
	}
	request, err := http.NewRequest(method, n.URL+endpoint, strings.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := n.HTTP.Do(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	return Reply{response.StatusCode, response.Header, data}, err
}

// Do is Try for a request that must get some reply.
func (n *Node) Do(method, endpoint, body string, header ...string) Reply {
	n.T.Helper()
	reply, err := n.Try(method, endpoint, body, header...)
	if err != nil {
		n.T.Fatal(err)
	}
	return reply
}

// Post is Do with the usual method.
func (n *Node) Post(endpoint, body string, header ...string) Reply {
	n.T.Helper()
	return n.Do(http.MethodPost, endpoint, body, header...)
}

// Get returns the JSON at a path such as "rows.0.payer", a string without its
// quotes, or "absent". The step "#" gives the length of a list.
func (r Reply) Get(path string) string {
	value := json.RawMessage(r.Body)
	for step := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '.' }) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		if json.Unmarshal(value, &list) == nil && list != nil {
			object = map[string]json.RawMessage{"#": []byte(strconv.Itoa(len(list)))}
			for i, item := range list {
				object[strconv.Itoa(i)] = item
			}
		} else if json.Unmarshal(value, &object) != nil {
			return "absent"
		}
		value = object[step]
		if value == nil {
			return "absent"
		}
	}
	text := string(value)
	_ = json.Unmarshal(value, &text) // anything but a string stays as it is
	return text
}

// Want checks the status, then paths and their values in turn. A value that
// ends in "…" is a prefix.
func (r Reply) Want(t testing.TB, status int, fields ...string) Reply {
	t.Helper()
	if r.Status != status {
		t.Fatalf("status %d, want %d: %.600s", r.Status, status, r.Body)
	}
	for i := 0; i < len(fields); i += 2 {
		got := r.Get(fields[i])
		want, prefix := strings.CutSuffix(fields[i+1], "…")
		if got != want && (!prefix || !strings.HasPrefix(got, want)) {
			t.Errorf("%s is %.400s, want %s", fields[i], got, fields[i+1])
		}
	}
	return r
}

// Signer makes transactions for one chain without asking it again.
type Signer struct {
	ChainID  antelope.Checksum256 `json:"chain_id"`
	HeadID   antelope.Checksum256 `json:"head_block_id"`
	HeadTime antelope.TimePoint   `json:"head_block_time"`
	node     *Node
}

// Signer reads the chain's head.
func (n *Node) Signer() *Signer {
	n.T.Helper()
	s := &Signer{node: n}
	if err := json.Unmarshal(n.Post("get_info", "").Want(n.T, http.StatusOK).Body, s); err != nil {
		n.T.Fatal(err)
	}
	return s
}

// Sign fills in t's expiration and reference block, and signs it with the keys
// of some levels; see [act.Key]. Equal actions make different transactions.
func (s *Signer) Sign(t antelope.Transaction, levels ...string) antelope.SignedTransaction {
	if t.Expiration == 0 {
		t.Expiration = antelope.NewTimePointSec(s.HeadTime.Time()) + 600 + antelope.TimePointSec(s.node.signed.Add(1)%2400)
	}
	t.SetReferenceBlock(s.HeadID)
	signed := antelope.SignedTransaction{Transaction: t}
	for _, level := range levels {
		signature, _ := act.Key(level).Sign(signed.Digest(s.ChainID)) // a K1 key always signs
		signed.Signatures = append(signed.Signatures, signature)
	}
	return signed
}

// Body returns the request that sends some actions, signed for the first level declared.
func (s *Signer) Body(actions ...antelope.Action) string {
	return JSON(s.Sign(antelope.Transaction{Actions: actions}, actions[0].Authorization[0].String()).Pack(antelope.Uncompressed))
}

// Send sends the Body of actions that must be executed.
func (n *Node) Send(actions ...antelope.Action) Reply {
	n.T.Helper()
	return n.Post("send_transaction", n.Signer().Body(actions...)).Want(n.T, http.StatusAccepted, "processed.receipt.status", "executed")
}

// JSON marshals a value that is known to allow it.
func JSON[T any](v T) string { return string(testkit.Must(json.Marshal(v))) }
