package argument

import (
	"encoding/json"
	"fmt"
	"testing"
)

func TestRelaxedJSON(t *testing.T) {
	for in, want := range map[string]string{
		`[alice, 1.0000 SYS, two words , true, null, 12, 012]`: `["alice","1.0000 SYS","two words", true, null, 12,"012"]`,
		`{at: 2020-01-01T00:00:00, 1: 'it "is"', l: [a,],}`:    `{"at":"2020-01-01T00:00:00","1":"it \"is\"","l":["a"]}`,
		`["a,\"]", b]`: `["a,\"]","b"]`,

		"[1\n2]": "", `[a`: "", `["a" "b"]`: "", `[a] b`: "", `[“a”]`: "", "[a, // b\n c]": "", `['a]`: "", `["a\`: "", `alice`: "",
	} {
		if got, ok := strictJSON([]byte(in)); ok != (want != "") || ok && string(got) != want {
			t.Errorf("%s: got %s, %v", in, got, ok)
		}
	}
}

func FuzzRelaxedJSON(f *testing.F) {
	f.Add(`{"a": [1, "b\"", null, {}]}`)
	f.Add(`[a, 'b', {c: d,}]`)
	f.Fuzz(func(t *testing.T, in string) {
		out, ok := strictJSON([]byte(in))
		var before, after any
		if ok && json.Unmarshal([]byte(in), &before) == nil && (json.Unmarshal(out, &after) != nil || fmt.Sprint(before) != fmt.Sprint(after)) {
			t.Fatalf("%s became %s", in, out)
		}
	})
}
