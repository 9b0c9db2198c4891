package fork

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/remote"
)

// A tableNode is a rows.Node, whose questions are put in the given way.
type tableNode func(remote.Question[remote.Reply]) (remote.Reply, error)

func (put tableNode) Ask(endpoint string, request, reply any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	answer, err := put(remote.Table(tableIn(body), endpoint, body))
	if err != nil {
		return err
	} else if answer.Refusal != nil {
		return answer.Refusal
	}
	return json.Unmarshal(answer.Text, reply)
}

// tableIn names what a request of get_table_rows or get_table_by_scope is about.
func tableIn(body []byte) string {
	var request struct {
		Code, Table antelope.Name
		Scope       string
		Lower       string `json:"lower_bound"`
		Upper       string `json:"upper_bound"`
	}
	_ = json.Unmarshal(body, &request) // a request without these is named more loosely
	subject := "the tables of " + request.Code.String()
	if request.Table != 0 {
		subject = fmt.Sprintf("table %s of %s", request.Table, request.Code)
	}
	if request.Scope == "" && request.Lower == request.Upper {
		request.Scope = request.Lower
	}
	if scope, err := strconv.ParseUint(request.Scope, 10, 64); err == nil {
		subject += " in scope " + antelope.Name(scope).String()
	}
	return subject
}
