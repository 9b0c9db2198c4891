package abi

import (
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/nodejson"
)

// A Def is an ABI as a contract publishes it. Its JSON is that of a .abi file
// and of get_abi.
type Def struct {
	Version          string               `json:"version"`
	Types            []Alias              `json:"types"`
	Structs          []Struct             `json:"structs"`
	Actions          []Action             `json:"actions"`
	Tables           []Table              `json:"tables"`
	RicardianClauses []Clause             `json:"ricardian_clauses"`
	ErrorMessages    []ErrorMessage       `json:"error_messages"`
	Extensions       []antelope.Extension `json:"abi_extensions"`
	Variants         []Variant            `json:"variants"`
	ActionResults    []ActionResult       `json:"action_results"`
}

// An Alias is another name for a type.
type Alias struct {
	NewTypeName string `json:"new_type_name"`
	Type        string `json:"type"`
}

// A Struct is the fields of its base, if it has one, and then its own.
type Struct struct {
	Name   string  `json:"name"`
	Base   string  `json:"base"`
	Fields []Field `json:"fields"`
}

// A Field's type may end in "[]" (a list), "?" (optional) or "$" (a binary
// extension, which may be absent from the end of the data).
type Field struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// An Action gives the type of an action's data.
type Action struct {
	Name              antelope.Name `json:"name"`
	Type              string        `json:"type"`
	RicardianContract string        `json:"ricardian_contract"`
}

// A Table gives the type of a table's rows.
type Table struct {
	Name      antelope.Name `json:"name"`
	IndexType string        `json:"index_type"`
	KeyNames  []string      `json:"key_names"`
	KeyTypes  []string      `json:"key_types"`
	Type      string        `json:"type"`
}

// A Clause is a piece of the contract's terms in prose.
type Clause struct {
	ID   string `json:"id"`
	Body string `json:"body"`
}

// An ErrorMessage explains a code that the contract fails with.
type ErrorMessage struct {
	Code    uint64 `json:"error_code"`
	Message string `json:"error_msg"`
}

// A Variant holds one of several types.
type Variant struct {
	Name  string   `json:"name"`
	Types []string `json:"types"`
}

// An ActionResult gives the type of an action's return value.
type ActionResult struct {
	Name       antelope.Name `json:"name"`
	ResultType string        `json:"result_type"`
}

// MarshalJSON writes d as nodeos does, with every empty list as [].
func (d Def) MarshalJSON() ([]byte, error) {
	// The binary form has no difference between nil and empty, and DecodeDef
	// makes every list.
	full, err := DecodeDef(d.Append(nil))
	if err != nil {
		return nil, err
	}
	pairs := make([][2]any, len(d.Extensions))
	for i, e := range d.Extensions {
		pairs[i] = [2]any{e.Type, e.Data}
	}
	type plain Def
	return json.Marshal(struct {
		*plain
		Extensions    [][2]any       `json:"abi_extensions"`
		Variants      []Variant      `json:"variants"`
		ActionResults []ActionResult `json:"action_results"`
	}{(*plain)(full), pairs, full.Variants, full.ActionResults})
}

// MarshalJSON quotes a code too large for 32 bits, as nodeos does.
func (m ErrorMessage) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Code    json.RawMessage `json:"error_code"`
		Message string          `json:"error_msg"`
	}{nodejson.AppendUint(nil, m.Code), m.Message})
}

// UnmarshalJSON takes the code as a number or a string.
func (m *ErrorMessage) UnmarshalJSON(text []byte) error {
	var v struct {
		Code    json.Number `json:"error_code"`
		Message string      `json:"error_msg"`
	}
	if err := json.Unmarshal(text, &v); err != nil {
		return err
	}
	code, err := parseUint([]byte(v.Code), 64)
	if err != nil {
		return fmt.Errorf("error_code: %w", err)
	}
	*m = ErrorMessage{code, v.Message}
	return nil
}
