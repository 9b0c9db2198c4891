package cases

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// Action is an action whose data may name earlier transactions.
type Action struct {
	Account       wire.Name       `json:"account"`
	Name          wire.Name       `json:"name"`
	Authorization []wire.Level    `json:"authorization"`
	Hex           string          `json:"hex"`
	Data          json.RawMessage `json:"data"` // Hex again, for people; it is not sent
}

// Labelled holds the transactions of a case that have been given a label so far.
type Labelled map[string]wire.Signed

// Find returns the transaction with a label.
func (l Labelled) Find(label string) (wire.Signed, error) {
	signed, found := l[label]
	if !found {
		return wire.Signed{}, fmt.Errorf("no earlier transaction has the label %q", label)
	}
	return signed, nil
}

// Resolve decodes the actions' data, with a transaction's id for each {LABEL}.
func (l Labelled) Resolve(actions []Action) ([]wire.Action, error) {
	resolved := make([]wire.Action, len(actions))
	for i, a := range actions {
		text := a.Hex
		for label, signed := range l {
			text = strings.ReplaceAll(text, "{"+label+"}", hex.EncodeToString(signed.ID[:]))
		}
		data, err := hex.DecodeString(text)
		if err != nil {
			return nil, fmt.Errorf("the hex of action %d is not bytes and earlier labels: %w", i+1, err)
		}
		resolved[i] = wire.Action{Account: a.Account, Name: a.Name, Authorization: a.Authorization, Data: data}
	}
	return resolved, nil
}
