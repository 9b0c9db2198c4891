package client

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/oneline"
)

var (
	// ErrNoAccount matches the node's answer that the account asked about does
	// not exist. No other failure matches it.
	ErrNoAccount = errors.New("no such account")

	// ErrUnsupported matches the answer of a node that lacks the endpoint.
	ErrUnsupported = errors.New("the node does not offer this endpoint")
)

// An Error is a refusal from the node, or from something in front of it. Its
// text is the node's own: treat it as untrusted. One that answers a transaction
// does not always mean that it did not run: nodeos can time out while it writes
// the reply, and a gateway can fail after passing the request on.
type Error struct {
	Path    string   // the endpoint, such as "/v1/chain/get_account"
	Status  int      // the HTTP status; 0 for a failure reported in a trace
	Code    int64    // nodeos's code, such as 3090003
	Name    string   // such as "unsatisfied_authorization"; empty if the reply was not a node's
	What    string   // the general meaning of Code
	Details []string // what happened this time, most specific first

	// RetryAfter is how long the node asked to be left alone, or zero.
	RetryAfter time.Duration
}

// Error returns one line, in which the node's control characters are spelt out.
func (e *Error) Error() string {
	if e.Name == "" {
		return fmt.Sprintf("%s answered HTTP %d %s", e.Path, e.Status, http.StatusText(e.Status))
	}
	message := e.What
	if len(e.Details) > 0 {
		message = e.Details[0]
	}
	return fmt.Sprintf("%s (%d %s)", oneline.Text(message), e.Code, oneline.Name(e.Name))
}

// Is reports whether the refusal means [ErrNoAccount] or [ErrUnsupported], or has
// the code of target, one of those that package inspect names.
func (e *Error) Is(target error) bool {
	return target == ErrNoAccount && e.noAccount() ||
		target == ErrUnsupported && e.Status == http.StatusNotFound ||
		e.Name != "" && fault.Kind(e.Code).Matches(target)
}

// noAccount goes by the words as well as the code. Up to Leap 4 a missing
// account has code 0, like any stray C++ exception; from Leap 5 it has 3060002,
// which also wraps every other failure of the query, timeouts included.
func (e *Error) noAccount() bool {
	accountQuery := fault.Kind(e.Code) == fault.AccountQuery
	switch path.Base(e.Path) {
	case "get_account", "get_abi", "get_raw_abi", "get_code", "get_code_hash", "get_raw_code_and_abi",
		"get_table_rows", "get_currency_balance", "get_currency_stats":
	default:
		return false
	}
	if e.Code != 0 && !accountQuery {
		return false
	}
	for _, d := range e.Details {
		if strings.Contains(d, "unknown key") || accountQuery && strings.HasPrefix(d, "Fail to retrieve account") {
			return true
		}
		if accountQuery && strings.HasPrefix(d, "Account ") && strings.HasSuffix(d, " not found") { // today's Wire
			return true
		}
	}
	return false
}

func readError(path string, resp *http.Response, body []byte) *Error {
	e := &Error{Path: path, Status: resp.StatusCode}
	after := resp.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 32); err == nil {
		e.RetryAfter = time.Duration(seconds) * time.Second
	} else if date, err := http.ParseTime(after); err == nil {
		e.RetryAfter = max(time.Until(date), 0)
	}
	var reply struct {
		Error struct {
			Code       Int
			Name, What string
			Details    []struct{ Message string }
		}
	}
	if json.Unmarshal(body, &reply) != nil {
		return e
	}
	e.Code, e.Name, e.What = int64(reply.Error.Code), reply.Error.Name, reply.Error.What
	for _, d := range reply.Error.Details {
		if d.Message != "" {
			e.Details = append(e.Details, d.Message)
		}
	}
	return e
}

// An exception is a failure as a trace reports it: message templates and the
// values to put in them.
type exception struct {
	Code          Int
	Name, Message string
	Stack         []struct {
		Format string
		Data   map[string]json.RawMessage
	}
}

func (x *exception) toError(path string) *Error {
	e := &Error{Path: path, Code: int64(x.Code), Name: x.Name, What: x.Message}
	for _, frame := range x.Stack {
		var b strings.Builder
		for rest := frame.Format; rest != ""; {
			before, after, _ := strings.Cut(rest, "${")
			key, after, closed := strings.Cut(after, "}")
			if !closed {
				b.WriteString(rest)
				break
			}
			b.WriteString(before)
			raw, ok := frame.Data[key]
			var text string
			if !ok {
				text = "${" + key + "}"
			} else if json.Unmarshal(raw, &text) != nil {
				text = string(raw)
			}
			// Each value is used once, so the text cannot outgrow the reply.
			delete(frame.Data, key)
			b.WriteString(text)
			rest = after
		}
		if b.Len() > 0 {
			e.Details = append(e.Details, b.String())
		}
	}
	return e
}
