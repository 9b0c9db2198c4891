package input

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestRelaxedJSON(t *testing.T) {
	for in, want := range map[string]string{
		`[alice, 1.0000 SYS, two words , true, null, 12, 012]`: `["alice","1.0000 SYS","two words", true, null, 12,"012"]`,
		`{at: 2020-01-01T00:00:00, 1: 'it "is"', l: [a,],}`:    `{"at":"2020-01-01T00:00:00","1":"it \"is\"","l":["a"]}`,
		`["a,\"]", b]`: `["a,\"]","b"]`,
		"> console.log(a)\n{\n\u00a0 a: 'b',\u00a0c: [ 1\u200b ]\n}\nundefined\n":       `{"a":"b","c":[ 1]}`,
		`{'a': False, 'b': [None, True], c: None, "d": True}`:                           `{"a":false,"b":[null,true],"c":"None","d":"True"}`,
		`['[Object]', "undefined", '...', wait..., ...and more, undefined name, [Red]]`: `["[Object]","undefined","...","wait...","...and more","undefined name",["Red"]]`,

		"[1\n2]": "", `[a`: "", `["a" "b"]`: "", `[a] b`: "", `[“a”]`: "", "[a, // b\n c]": "", `['a]`: "", `["a\`: "", `alice`: "", `[a}`: "", `[,]`: "", `{,}`: "", `[a,,]`: "",
	} {
		if got, err := RelaxedJSON([]byte(in)); (err == nil) != (want != "") || string(got) != want {
			t.Errorf("%s: got %s, %v", in, got, err)
		}
	}
	for in, want := range map[string]string{
		"{\n a: [\n  'b',\n": "line 4, column 1: the JSON ends too early",
		`{"a": [1, "b": 2}`:  "line 1, column 14: invalid character ':'",
	} {
		if _, err := RelaxedJSON([]byte(in)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", in, err, want)
		}
	}
	if got, err := JSON([]byte(`{a: 1}`)); err == nil {
		t.Errorf("strict JSON read %s", got)
	}
}

func TestWhatAConsoleLeftOutIsRefused(t *testing.T) {
	for in, want := range map[string]string{
		"{\n  auth: [Object]\n}":                  "line 2, column 9: [Object] stands where a console has left data out",
		"{ keys: [Array] }":                       "[Array] stands",
		"{ to: [ 'a', 'b', ... 98 more items ] }": "... 98 more items stands",
		"[ 'a', … 1 more item ]":                  "… 1 more item stands",
		"{ data: '00ff'... 5 more characters }":   "... 5 more characters stands",
		"{ to: undefined }":                       "undefined stands",
		"{ a: [Circular *1] }":                    "[Circular *1] stands",
		"{ a: [Function: f] }":                    "[Function: f] stands",
		"[ <2 empty items> ]":                     "<2 empty items> stands",
		"[object Object]":                         "[object Object] stands",
		"{a: 'b', permissions: Array(2), …}":      "Array(2) stands",
		"{a: {…}}":                                "… stands",
		"{'a': [...]}":                            "... stands",
		"{\"a\": [1, ...]}":                       "... stands",
		"(2) [{…}, {…}]":                          "how a console shows an object",
		"AccountObject {\n  a: 1\n}":              "how a console shows an object",
		"{ a: Name { value: 1 } }":                "column 6: this is how a console shows an object",
	} {
		if got, err := RelaxedJSON([]byte(in)); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "JSON.stringify") {
			t.Errorf("%s: got %s, %v; want %s", in, got, err, want)
		}
	}
}

func FuzzRelaxedJSON(f *testing.F) {
	f.Add(`{"a": [1, "b\"", null, {}]}`)
	f.Add(`[a, 'b', {c: d,}]`)
	f.Add(`{'a': None, b: [Object]}`)
	f.Fuzz(func(t *testing.T, in string) {
		out, length, err := rewrite([]byte("["+in+"]"), 0)
		if err != nil {
			return
		}
		var before, after any
		if json.Unmarshal([]byte("[" + in + "]")[:length], &before) == nil && (json.Unmarshal(out, &after) != nil || fmt.Sprint(before) != fmt.Sprint(after)) {
			t.Fatalf("%s became %s", in, out)
		}
	})
}
