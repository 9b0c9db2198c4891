package actiondata

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/internal/limits"
)

// A Field is one member of an action's data.
type Field struct {
	Name  string // empty if the data is not an object
	Value json.RawMessage
}

func isObject(text []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) }

// members gives an object's members or an array's items in order, repeats and all.
func members(text []byte) (fields []Field, ok bool) {
	d := json.NewDecoder(bytes.NewReader(text))
	open, _ := d.Token()
	if open != json.Delim('{') && open != json.Delim('[') || !json.Valid(text) {
		return nil, false
	}
	for d.More() {
		var field Field
		if open == json.Delim('{') {
			name, _ := d.Token()
			field.Name, _ = name.(string)
		}
		if d.Decode(&field.Value) != nil {
			return nil, false
		}
		fields = append(fields, field)
	}
	return fields, true
}

// Object writes fields as a JSON object, in order.
func Object(fields []Field) []byte {
	text := []byte{'{'}
	for i, f := range fields {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(append(append(text, quoted(f.Name)...), ':'), f.Value...)
	}
	return append(text, '}')
}

func quoted(name string) []byte {
	text, _ := json.Marshal(name)
	return text
}

// fieldsOf returns a struct's fields, its bases' first. It returns none for any other type.
func fieldsOf(def *abi.Def, typ string) []abi.Field {
	return fieldsWithin(def, typ, limits.ABINesting)
}

func fieldsWithin(def *abi.Def, typ string, steps int) []abi.Field {
	if typ == "" || steps < 0 {
		return nil
	}
	if at := slices.IndexFunc(def.Types, func(a abi.Alias) bool { return a.NewTypeName == typ }); at >= 0 {
		return fieldsWithin(def, def.Types[at].Type, steps-1)
	}
	if at := slices.IndexFunc(def.Structs, func(s abi.Struct) bool { return s.Name == typ }); at >= 0 {
		return slices.Concat(fieldsWithin(def, def.Structs[at].Base, steps-1), def.Structs[at].Fields)
	}
	return nil
}

// position returns -1 if no field has the name.
func position(fields []abi.Field, name string) int {
	return slices.IndexFunc(fields, func(f abi.Field) bool { return f.Name == name })
}
