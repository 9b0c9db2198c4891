package replay

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
)

// compare describes the first way in which a reply is not what is wanted.
func compare(reply node.Reply, want cases.Want) error {
	if want.Refused && reply.Status < http.StatusBadRequest {
		return fmt.Errorf("the status is %d, want a refusal", reply.Status)
	}
	if !want.Refused && reply.Status != want.Status {
		return fmt.Errorf("the status is %d, want %d", reply.Status, want.Status)
	}
	var got any
	err := json.Unmarshal(reply.Body, &got)
	if err != nil {
		return fmt.Errorf("the reply is not JSON: %w", err)
	}
	if want.Reply == nil {
		return nil
	}
	return contains("reply", got, want.Reply)
}

// contains compares two JSON values. An object may have more fields than are
// wanted, and one that it lacks counts as null. Arrays match in length and order.
func contains(path string, got, want any) error {
	switch want := want.(type) {
	case map[string]any:
		object, isObject := got.(map[string]any)
		if isObject {
			return containsFields(path, object, want)
		}
	case []any:
		array, isArray := got.([]any)
		if isArray && len(array) == len(want) {
			return containsElements(path, array, want)
		}
	default:
		if got == want {
			return nil
		}
	}
	gotText, _ := json.Marshal(got) // both came from JSON
	wantText, _ := json.Marshal(want)
	return fmt.Errorf("%s is %.300s, want %.300s", path, gotText, wantText)
}

func containsFields(path string, got, want map[string]any) error {
	for _, field := range slices.Sorted(maps.Keys(want)) {
		err := contains(path+"."+field, got[field], want[field])
		if err != nil {
			return err
		}
	}
	return nil
}

func containsElements(path string, got, want []any) error {
	for i := range want {
		err := contains(fmt.Sprintf("%s[%d]", path, i), got[i], want[i])
		if err != nil {
			return err
		}
	}
	return nil
}
