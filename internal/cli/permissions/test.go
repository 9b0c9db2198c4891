package permissions

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// testRun is the JSON form of topi test.
type testRun struct {
	Files   []testedFile `json:"files"`
	Passed  int          `json:"passed"`
	Failed  int          `json:"failed"`
	Unknown int          `json:"unknown"`
}

type testedFile struct {
	Path string `json:"file"`
	*filetest.Report
}

func testCommand() *cobra.Command {
	var f connect.Flags
	cmd := &cobra.Command{
		Use:   "test FILE…",
		Short: "Run the tests in permission files",
		Long: "Run each file's tests against its own accounts, with no node, and explain every failure.\n" +
			"A folder stands for the permission files in it. The exit code is 1 if a test fails,\n" +
			"and 2 if one could not be decided.",
		Example: "  topi test permissions.yaml\n" +
			"  topi test examples/\n" +
			"  topi test permissions.yaml --from saved-accounts/",
		ValidArgsFunction: completeFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return oneFile(cmd, args)
			}
			run, err := runTests(cmd, &f, args)
			if err != nil {
				return err
			}
			if f.JSON {
				err = term.JSON(cmd.OutOrStdout(), run)
			} else {
				_, err = io.WriteString(cmd.OutOrStdout(), run.render(term.StyleFor(cmd.OutOrStdout())))
			}
			switch {
			case err == nil && run.Failed > 0:
				return term.Exit(term.No)
			case err == nil && run.Unknown > 0:
				return term.Exit(term.Bad)
			}
			return err
		},
	}
	f.Add(cmd)
	f.AddURL(cmd)
	cmd.Flags().Lookup("from").Usage = "read the accounts that the file does not define from `SOURCE`; repeatable (default stand-ins)"
	return cmd
}

func runTests(cmd *cobra.Command, f *connect.Flags, args []string) (*testRun, error) {
	paths, err := testFiles(args)
	if err != nil {
		return nil, err
	}
	standIns := len(f.From) == 0
	var others *source.Source
	if standIns {
		others, err = source.Open(cmd.Context(), source.Options{ParentsSatisfy: f.ParentsSatisfy, Chain: f.Chain})
	} else {
		others, err = f.Open(cmd)
	}
	if err != nil {
		return nil, err
	}
	run := &testRun{}
	for _, path := range paths {
		file, err := permfile.Read(path, cmd.InOrStdin())
		if err != nil {
			return nil, err
		}
		tested, err := filetest.Run(others.ForFile(file).World(), file, standIns)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", input.Name(path), err)
		}
		run.Files = append(run.Files, testedFile{input.Name(path), tested})
		for _, r := range tested.Results {
			switch r.Status {
			case filetest.Passed:
				run.Passed++
			case filetest.Failed:
				run.Failed++
			default:
				run.Unknown++
			}
		}
	}
	if run.Passed+run.Failed+run.Unknown == 0 {
		return nil, errors.New("there are no tests to run; add some under \"tests\", such as {as: alice@active, signed: [KEY], expect: authorized}")
	}
	return run, nil
}

// testFiles replaces each folder by the permission files in it.
func testFiles(args []string) ([]string, error) {
	var paths []string
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		entries, err := os.ReadDir(arg)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			path := filepath.Join(arg, e.Name())
			if e.IsDir() || !slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path))) {
				continue
			}
			text, err := input.File(path, nil)
			if err != nil {
				return nil, err
			}
			if permfile.Is(text) {
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

func (run *testRun) render(s term.Style) string {
	const indent = "        "
	var b strings.Builder
	for _, file := range run.Files {
		fmt.Fprintln(&b, s.Bold(term.Safe(file.Path)))
		for _, r := range file.Results {
			if r.Status == filetest.Passed {
				fmt.Fprintf(&b, "  %s    %s\n", s.Good("ok"), term.Safe(r.Name))
				if r.Caution != "" {
					fmt.Fprintln(&b, indent+s.Warn(r.Caution))
				}
				for _, assumption := range r.Check.Assumes {
					fmt.Fprintln(&b, indent+s.Warn("Assumed:"), term.Safe(assumption))
				}
				continue
			}
			mark := s.Bad("FAIL")
			if r.Status == filetest.Unknown {
				mark = s.Warn("????")
			}
			fmt.Fprintf(&b, "  %s  %s\n%s%s:%d: expected %s, but:\n", mark, term.Safe(r.Name), indent, term.Safe(file.Path), r.Line, r.Expect)
			for line := range strings.Lines(report.Check(r.Check, s)) {
				fmt.Fprintln(&b, strings.TrimRight(indent+line, " \n"))
			}
			b.WriteString("\n")
		}
		if len(file.StandIns) > 0 {
			fmt.Fprintln(&b, s.Dim("  Not defined in the file, so taken to have keys of their own: "+words.List(file.StandIns)+". --from reads the real ones."))
		}
	}
	fmt.Fprintf(&b, "\n%d passed, %d failed", run.Passed, run.Failed)
	if run.Unknown > 0 {
		fmt.Fprintf(&b, ", %d unknown", run.Unknown)
	}
	return b.String() + "\n"
}
