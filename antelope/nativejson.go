package antelope

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// authorizedBy is the optional name that system contracts read after an edit's own data.
const authorizedBy = "authorized_by"

// withNatives returns a packer that packs the objects of native actions itself, and gives the rest to pack.
func withNatives(pack PackFunc) PackFunc {
	return func(contract, action Name, arguments []byte) ([]byte, error) {
		native := newNative(action)
		if native != nil && (contract == EOSIO.System() || contract == Wire.System()) && arguments[0] == '{' {
			return packNative(native, arguments)
		}
		return pack.orFail(contract, action, arguments)
	}
}

// packNative packs JSON arguments. As with an ABI, every field is required.
// A member that would be lost is an error.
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
		delete(given, name)
	}
	data := native.Append(nil)
	if raw := given[authorizedBy]; raw != nil && isEdit(native) {
		var permission *Name
		if err := json.Unmarshal(raw, &permission); err != nil {
			return nil, fmt.Errorf("%s: %w", authorizedBy, plainJSONError(err))
		}
		if permission != nil {
			data = permission.Append(data)
		}
		delete(given, authorizedBy)
	}
	if len(given) > 0 {
		return nil, fmt.Errorf("%s has no field %s", native.ActionName(), quote(slices.Min(slices.Collect(maps.Keys(given)))))
	}
	return data, nil
}

func isEdit(native Native) bool {
	switch native.(type) {
	case *UpdateAuth, *DeleteAuth, *LinkAuth, *UnlinkAuth:
		return true
	}
	return false
}
