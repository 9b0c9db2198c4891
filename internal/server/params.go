package server

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/secret"
)

// nodeos converts freely between JSON's scalars, and clients rely on it: block
// numbers come as strings, bounds as numbers, and -1 is the largest limit.
// These types read a parameter in the same way. Null leaves the default.
type (
	text  string
	count uint32
	flag  bool
)

func (t *text) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"', 'n':
		return json.Unmarshal(data, (*string)(t))
	case '{', '[':
		return notA("a string or a number", data)
	}
	*t = text(data)
	return nil
}

func (c *count) UnmarshalJSON(data []byte) error {
	if data[0] == 'n' {
		return nil
	}
	// Languages with one type of number may write 10 as 10.0 or 1e1.
	n, err := strconv.ParseFloat(string(bytes.Trim(data, `" `)), 64)
	if err != nil || n != math.Trunc(n) {
		return notA("a whole number", data)
	}
	if n < 0 || n > maxCount {
		n = maxCount
	}
	*c = count(n)
	return nil
}

const maxCount = 1<<32 - 1

func (f *flag) UnmarshalJSON(data []byte) error {
	switch string(bytes.Trim(data, `"`)) {
	case "true", "1":
		*f = true
	case "false", "0", "null":
		*f = false
	default:
		return notA("true or false", data)
	}
	return nil
}

func notA(what string, data []byte) error {
	return fmt.Errorf("%.40s is not %s", secret.Redact(string(data[:min(len(data), 200)])), what)
}

// params reads the request's body, which must hold something, into p.
func params[P any](c *call, p *P) error {
	if c.empty() {
		return fault.InvalidHTTPRequest.Errorf("A Request body is required")
	}
	if err := json.Unmarshal(c.body, p); err != nil {
		return fault.InvalidHTTPRequest.Errorf("Unable to parse valid input from POST body: %w", input.JSONError(err))
	}
	return nil
}

func (c *call) empty() bool {
	body := bytes.TrimSpace(c.body)
	if n := len(body); n >= 2 && body[0] == '{' && body[n-1] == '}' {
		body = bytes.TrimSpace(body[1 : n-1])
	}
	return len(body) == 0
}
