package input_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
)

const clean = "{\n  \"memo\": \"é\u00a0\\\" ]\"\n}"

func compact(t *testing.T, data []byte) string {
	var out bytes.Buffer
	if err := json.Compact(&out, data); err != nil {
		t.Fatalf("%q: %v", data, err)
	}
	return out.String()
}

func TestHoweverItWasSaved(t *testing.T) {
	forms := map[string]string{
		"byte-order mark":   "\ufeff" + clean,
		"CRLF and Ctrl-Z":   strings.ReplaceAll(clean, "\n", "\r\n") + "\r\n\x1a",
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"code fence":        "Here it is:\n```json\n" + clean + "\n```\n",
		"terminal":          "$ curl -i node\nHTTP/1.1 200 OK\nContent-Type: application/json\n\n" + clean + "\nme@host:~$ ",
		"a web page's gaps": strings.ReplaceAll(clean, "  ", "\u00a0\u2003\u200b"),
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-16LE":       unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":       unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, bare": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, bare": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":       utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":       utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		forms[name], _ = e.NewEncoder().String(clean)
	}
	for name, text := range forms {
		got, err := input.JSON([]byte(text))
		if err != nil || compact(t, got) != compact(t, []byte(clean)) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "it holds no JSON",
		"{\n \"é\" 1}":        "line 2, column 6: invalid character '1'",
		"{\n\"a\": [":         "line 2, column 7: the JSON ends too early",
		"{}\n[]":              "line 2, column 1: a second JSON value",
		"{}\n}":               "line 2, column 1: expected a JSON object or array, found '}'",
		"{\n\"a\": \"\xe9\"}": "line 2, column 7: byte 0xe9 is not UTF-8",
	} {
		if _, err := input.JSON([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v; want %q", text, err, want)
		}
	}
}

func TestAHugeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.json")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, limits.InputBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := input.File(path, nil); err == nil || !strings.Contains(err.Error(), "huge.json: it is larger than the limit") {
		t.Error(err)
	}
}

func FuzzValues(f *testing.F) {
	for _, seed := range []string{clean, "$ x\n{}\n[1]", "\xff\xfe{\x00}\x00", "[\u00a01]", "{a: 'b'}{}"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := input.Text(data)
		if err != nil {
			return
		}
		values, _ := input.Values(text)
		end := 0
		for _, v := range values {
			if !json.Valid(v.JSON) || v.Offset < end || text[v.Offset] != v.JSON[0] {
				t.Fatalf("%q at %d of %q", v.JSON, v.Offset, text)
			}
			end = v.Offset + len(v.JSON)
			if v.Rewritten {
				end = v.Offset + len("[]")
			}
		}
	})
}
