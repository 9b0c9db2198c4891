package released

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/topi-auth/topi/internal/testkit"
)

var program = flag.String("topi", "topi", "tell the stories with the program at this absolute `path`, not the code under test")

// A story is one script's run. Besides testscript's own commands it has:
//
//	exits CODE ARG…             run topi, require that exit code, and record any JSON
//	start serve|ui FLAG…        start a server and set $TOPI_URL
//	get STATUS PATH             call that server, require that status, and record the reply
//	post STATUS PATH BODY       the same with a body, in which <FILE> stands for a file's text
//	await PATH REGEXP           get PATH until the reply matches
//	wrote FILE                  record the JSON in a file
//	capture NAME REGEXP         set $NAME to the first group of REGEXP in the last stdout
type story struct {
	commands surface
	seen     record
}

func TestStories(t *testing.T) {
	scripts, err := filepath.Glob(filepath.Join("testdata", "stories", "*.txtar"))
	check(t, err)
	if len(scripts) == 0 {
		t.Fatal("there are no stories")
	}
	known := commands(t)
	for _, script := range scripts {
		name := strings.TrimSuffix(filepath.Base(script), ".txtar")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := &story{commands: known, seen: record{}}
			// testscript runs a script in parallel, and only its parent's end waits for it.
			if t.Run("script", func(t *testing.T) { s.tell(t, script) }) {
				hold(t, name, s.seen.surface())
			}
		})
	}
}

func (s *story) tell(t *testing.T, script string) {
	root := testkit.Root(t)
	testscript.Run(t, testscript.Params{
		Files: []string{script},
		Setup: func(env *testscript.Env) error {
			env.Setenv("TOPI_HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("TOPI_URL", "no-server-was-started://") // never whatever runs on the default port
			env.Setenv("REPO", root)
			env.Setenv("DEV", "EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV")
			return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join("testdata", "given")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": s.exits, "start": start, "get": s.get, "post": s.post, "await": await, "wrote": s.wrote, "capture": capture,
		},
	})
}

var opensJSON = regexp.MustCompile(`^[{["]`)

func (s *story) exits(ts *testscript.TestScript, _ bool, args []string) {
	want, line := args[0], args[1:]
	code := 0
	err := ts.Exec(*program, line...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != want {
		ts.Fatalf("the exit code was %s, and is %d", want, code)
	}
	printed := ts.ReadFile("stdout")
	if opensJSON.MatchString(printed) {
		ts.Check(s.seen.of(s.commandOf(line)).addJSON(printed))
	}
}

// commandOf returns the leading words of a command line that name its command.
func (s *story) commandOf(line []string) string {
	path := "topi"
	for _, word := range line {
		if s.commands[path+" "+word] == nil {
			break
		}
		path += " " + word
	}
	return path
}

func (s *story) wrote(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(s.seen.of("file " + args[0]).addJSON(ts.ReadFile(args[0])))
}

func capture(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if len(match) < 2 {
		ts.Fatalf("no match for %s", args[1])
	}
	ts.Setenv(args[0], match[1])
}

// This fails after a renewal that takes in a command whose JSON no story shows.
func TestEveryJSONFlagHasAStory(t *testing.T) {
	paths, err := filepath.Glob(baselinePath("*"))
	check(t, err)
	var flags surface
	shown := map[string]bool{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(t, err)
		if path == baselinePath("commands") {
			flags = parseSurface(text)
			continue
		}
		for subject := range parseSurface(text) {
			shown[subject] = true
		}
	}
	for command, accepted := range flags {
		_, printsJSON := accepted["--json"]
		if printsJSON && !shown[command] {
			t.Errorf("no story runs %s --json", command)
		}
	}
}
