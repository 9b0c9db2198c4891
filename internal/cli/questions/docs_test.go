package questions_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/testkit"
)

// TestManualShowsRealOutput runs the manual's examples. Set TOPI_UPDATE=1 to rewrite it.
func TestManualShowsRealOutput(t *testing.T) {
	t.Chdir(testkit.Root(t))
	run := func(line string) string {
		var out strings.Builder
		cli.Run(strings.Fields(line), strings.NewReader(""), &out, &out)
		return out.String()
	}
	const page = "docs/questions.md"
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile("(?s)```console\n\\$ topi ([^\n]*)\n.*?```")
	picture := regexp.MustCompile(`(?m)^topi (graph .* --from .*) -o (\S+)$`).FindSubmatch(text)
	if !example.Match(text) || picture == nil {
		t.Fatal("the manual has lost its examples")
	}
	same(t, "docs/images/"+string(picture[2]), run(string(picture[1])))
	same(t, page, example.ReplaceAllStringFunc(string(text), func(block string) string {
		line := example.FindStringSubmatch(block)[1]
		return "```console\n$ topi " + line + "\n" + run(line) + "```"
	}))
}

func same(t *testing.T, file, want string) {
	t.Helper()
	if os.Getenv("TOPI_UPDATE") != "" {
		if err := os.WriteFile(file, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(file); err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v); with TOPI_UPDATE=1 this test rewrites it", file, err)
	}
}
