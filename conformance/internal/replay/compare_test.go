package replay

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
)

func TestCompare(t *testing.T) {
	const body = `{"n":1,"s":"1","yes":true,"none":null,"rows":[{"a":1,"b":2},{"a":3}]}`
	for _, c := range []struct {
		status         int
		body, want     string
		wantDifference string
	}{
		{200, body, `{"http":200}`, ""},
		{200, body, `{"http":200,"reply":` + body + `}`, ""},
		{200, body, `{"http":200,"reply":{"rows":[{"b":2},{}],"absent":null}}`, ""},
		{400, body, `{"refused":true,"reply":{"n":1}}`, ""},

		{202, body, `{"http":200}`, "the status is 202, want 200"},
		{399, body, `{"refused":true}`, "the status is 399, want a refusal"},
		{500, "oops", `{"refused":true}`, "the reply is not JSON"},
		{500, body, `{"refused":true,"reply":{"error":{}}}`, "reply.error is null, want {}"},
		{200, body, `{"http":200,"reply":{"n":2}}`, "reply.n is 1, want 2"},
		{200, body, `{"http":200,"reply":{"n":"1"}}`, `reply.n is 1, want "1"`},
		{200, body, `{"http":200,"reply":{"s":1}}`, `reply.s is "1", want 1`},
		{200, body, `{"http":200,"reply":{"yes":false}}`, "reply.yes is true, want false"},
		{200, body, `{"http":200,"reply":{"n":null}}`, "reply.n is 1, want null"},
		{200, body, `{"http":200,"reply":{"absent":false}}`, "reply.absent is null, want false"},
		{200, body, `{"http":200,"reply":{"none":[]}}`, "reply.none is null, want []"},
		{200, body, `{"http":200,"reply":{"rows":1}}`, "reply.rows is [{"},
		{200, body, `{"http":200,"reply":{"rows":[{}]}}`, "reply.rows is [{"},
		{200, body, `{"http":200,"reply":{"rows":[{},{},{}]}}`, "reply.rows is [{"},
		{200, body, `{"http":200,"reply":{"rows":[{"a":3},{"a":1}]}}`, "reply.rows[0].a is 1, want 3"},
		{200, body, `{"http":200,"reply":{"n":1,"rows":[{},{"b":2}]}}`, "reply.rows[1].b is null, want 2"},
	} {
		var want cases.Want
		err := json.Unmarshal([]byte(c.want), &want)
		if err != nil {
			t.Fatal(err)
		}
		err = compare(node.Reply{Status: c.status, Body: []byte(c.body)}, want)
		if !failsWith(err, c.wantDifference) {
			t.Errorf("HTTP %d against %s: got %v, want %q", c.status, c.want, err, c.wantDifference)
		}
	}
}

// failsWith reports whether err holds the text, or is nil if the text is empty.
func failsWith(err error, text string) bool {
	if text == "" {
		return err == nil
	}
	return err != nil && strings.Contains(err.Error(), text)
}
