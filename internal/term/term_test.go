package term

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/oneline"
)

const hostile = "a\x1b[2J\r\n\u009b\u202eé"

func TestUsersTextStaysText(t *testing.T) {
	if got, want := Safe(hostile), `a\x1b[2J\r\n\u009b\u202eé`; got != want {
		t.Errorf("Safe gave %q", got)
	}
	var out strings.Builder
	var back string
	if err := errors.Join(JSON(&out, hostile), json.Unmarshal([]byte(out.String()), &back)); err != nil || back != hostile {
		t.Errorf("JSON came back as %q, %v", back, err)
	}
	if strings.ContainsFunc(strings.TrimSpace(out.String()), oneline.Hidden) {
		t.Errorf("JSON gave %q", &out)
	}
}

func TestTree(t *testing.T) {
	tree := &Tree{Text: "root"}
	tree.Add("a\nmore").Add("b")
	tree.Add("c\nmore")
	const want = " root\n ├─ a\n │  │ more\n │  └─ b\n └─ c\n    more\n"
	if got := tree.Render(StyleFor(new(strings.Builder)), " "); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestStatus(t *testing.T) {
	cause := errors.New("cause")
	for _, c := range []struct {
		err     error
		code    int
		printed bool
	}{{nil, 0, false}, {cause, Bad, true}, {Exit(No), No, false}, {fmt.Errorf("x: %w", ExitWith(No, cause)), No, true}} {
		if code, report := Status(c.err); code != c.code || (report != nil) != c.printed {
			t.Errorf("%v: %d, %v", c.err, code, report)
		}
	}
}
