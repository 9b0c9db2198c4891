package backup

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/chain/store"
)

var sample = [][]store.Write{{{Key: "a", Value: []byte("1")}, {Key: "b", Value: []byte{}}}, {{Key: "c", Value: []byte("3")}}}

func encode(chunks [][]store.Write, last error) []byte {
	var b bytes.Buffer
	_ = Encode(&b, func(yield func([]store.Write, error) bool) {
		for _, c := range chunks {
			yield(c, nil)
		}
		if last != nil {
			yield(nil, last)
		}
	})
	return b.Bytes()
}

func decode(file []byte) (all [][]store.Write, err error) {
	chunks, err := Decode(bytes.NewReader(file))
	if err != nil {
		return nil, err
	}
	for writes, err := range chunks {
		if err != nil {
			return nil, err
		}
		all = append(all, writes)
	}
	return all, nil
}

func TestAnyChangeToABackupIsNoticed(t *testing.T) {
	file := encode(sample, nil)
	if got, err := decode(file); err != nil || !reflect.DeepEqual(got, sample) {
		t.Fatalf("got %q, %v", got, err)
	}
	for i := range file {
		if _, err := decode(file[:i]); err == nil {
			t.Errorf("a cut at byte %d went unnoticed", i)
		}
		file[i] ^= 4
		if _, err := decode(file); err == nil {
			t.Errorf("a flipped bit in byte %d went unnoticed", i)
		}
		file[i] ^= 4
	}
}

func TestBadBackupsAreNamed(t *testing.T) {
	for file, want := range map[string]string{
		"":                                "is empty",
		`{"account_name":"alice"}`:        "not a topi backup",
		strings.Repeat("x", 10_000):       "not a topi backup",
		"topi backup 2\n":                 "format version 2",
		"topi backup 1\r\n":               "rewritten as text",
		"\xff\xfet\x00o\x00p\x00":         "rewritten as text",
		"\x1f\x8b\x08":                    "gzip",
		"topi backup 1\n\xff\xff\xff\xff": "at byte 14: it claims 4294967295 bytes",
		"topi backup 1\n\x0f\x00\x00\x00": "cut short after byte 18",

		string(encode(sample, nil)) + "\n":                         "follows its end",
		string(encode(sample, errors.New("the source failed"))):    "cut short",
		string(encode([][]store.Write{sample[1], sample[0]}, nil)): "out of order",
	} {
		if _, err := decode([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", file, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(sample, nil))
	f.Fuzz(func(t *testing.T, file []byte) {
		if got, err := decode(file); err == nil {
			if again, err := decode(encode(got, nil)); err != nil || !reflect.DeepEqual(again, got) {
				t.Errorf("%q came back as %q, %v", got, again, err)
			}
		}
	})
}
