package inspect_test

import (
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/topi-auth/topi/inspect"
)

func declared(t *testing.T, file, pattern string) [][]string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindAllStringSubmatch(string(must(os.ReadFile(file))), -1)
	if len(found) == 0 {
		t.Fatalf("nothing in %s matches %s", file, pattern)
	}
	return found
}

// A caller cannot import internal packages, so each type inside a report needs a name here.
func TestEveryTypeInAReportHasAName(t *testing.T) {
	named := map[string]bool{}
	for _, alias := range declared(t, "reports.go", `(?m)^\t\w+ += (\w+\.\w+)$`) {
		named[alias[1]] = true
	}
	seen := map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		if seen[typ] {
			return
		}
		seen[typ] = true
		if strings.Contains(typ.PkgPath(), "/internal/") && !named[typ.String()] {
			t.Errorf("%s has no name", typ)
		}
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice:
			visit(typ.Elem())
		case reflect.Struct:
			for field := range typ.Fields() {
				if field.IsExported() {
					visit(field.Type)
				}
			}
		}
	}
	for method := range reflect.TypeFor[*inspect.Source]().Methods() {
		visit(method.Type.Out(0))
	}
}

func TestErrorCodesHaveTheNamesBesideThem(t *testing.T) {
	for _, constant := range declared(t, "errors.go", `ErrorCode = (\d+) // (\w+)`) {
		if got := inspect.ErrorCode(must(strconv.Atoi(constant[1]))).Error(); got != constant[2] {
			t.Errorf("%s is %s, not %s", constant[1], got, constant[2])
		}
	}
}
