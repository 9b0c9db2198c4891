package parameters

import (
	"reflect"
	"sync"
)

// Field is one parameter: nodeos's name for it, and its place in the packed form.
type Field struct {
	Name       string
	Start, End int
}

// Fields lists the parameters by the id that contracts know each under. The
// caller must not change them.
var Fields = sync.OnceValue(func() (fields []Field) {
	start := 0
	for f := range reflect.TypeFor[Chain]().Fields() {
		end := start + int(f.Type.Size())
		fields = append(fields, Field{f.Tag.Get("json"), start, end})
		start = end
	}
	return fields
})
