package oneline

import (
	"errors"
	"testing"
)

func TestHiddenCharactersAreSpeltOut(t *testing.T) {
	const hostile, spelt = "é\n\r\v\f\x1b[2J\u0085\u009b\u2028\u2029\u202e\x85", `é\n\r\v\f\x1b[2J\u0085\u009b\u2028\u2029\u202e` + "\ufffd"
	if got := Text(hostile); got != spelt || Text(got) != got {
		t.Errorf("got %q", got)
	}
	cause := errors.New(hostile)
	if err := Error(cause); err.Error() != spelt || !errors.Is(err, cause) {
		t.Errorf("got %q", err)
	}
}

func TestOnlyAnIdentifierGoesUnquoted(t *testing.T) {
	for name, want := range map[string]string{"to_2": "to_2", "Take care": `"Take care"`, "✓": `"✓"`, "a\n\"": `"a\n\""`} {
		if got := Name(name); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
