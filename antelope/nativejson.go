package antelope

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// packNative packs JSON arguments. As with an ABI, every field is required.
func packNative(native Native, arguments []byte) ([]byte, error) {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(arguments, &given); err != nil {
		return nil, err
	}
	for field, value := range reflect.ValueOf(native).Elem().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if raw := given[name]; raw == nil || string(raw) == "null" {
			return nil, fmt.Errorf("%s is missing", name)
		}
		if err := json.Unmarshal(given[name], value.Addr().Interface()); err != nil {
			return nil, fmt.Errorf("%s: %w", name, plainJSONError(err))
		}
	}
	return native.Append(nil), nil
}
