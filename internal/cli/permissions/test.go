package permissions

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/format"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// testRun is the JSON form of topi test. Its counts are of tests and invariants together.
type testRun struct {
	Files   []testedFile `json:"files"`
	Passed  int          `json:"passed"`
	Failed  int          `json:"failed"`
	Unknown int          `json:"unknown"`

	sourceNote string // says how to give invariants the other accounts, if they had none
}

type testedFile struct {
	Path string `json:"file"`
	*filetest.Report
	Invariants *control.Proofs `json:"invariants,omitempty"`

	given  string // Path, unless that is standard input
	source *source.Source
}

type testFlags struct {
	connect.Flags
	format format.Flag
}

func testCommand() *cobra.Command {
	var f testFlags
	cmd := &cobra.Command{
		Use:   "test FILE…",
		Short: "Run the tests in permission files, and prove their invariants",
		Long: "Run each file's tests against its own accounts, with no node, and explain every failure.\n" +
			"Prove each invariant, or show who could break it and how. A folder stands for the permission\n" +
			"files in it. The exit code is 1 if a test fails or an invariant is broken, and 2 if one could\n" +
			"not be decided." + argument.FilesHelp,
		Example: "  topi test permissions.yaml\n" +
			"  topi test examples/\n" +
			"  topi test permissions.yaml --from saved-accounts/\n" +
			"  topi test permissions.yaml --format github",
		ValidArgsFunction: completeFiles,
		RunE:              f.run,
	}
	f.Add(cmd)
	connect.AddSkipPending(cmd)
	f.AddURL(cmd)
	f.format.Add(cmd, &f.JSON)
	cmd.Flags().Lookup("from").Usage = "read the accounts that the file does not define from `SOURCE`; repeatable (default stand-ins, for tests only)"
	return cmd
}

func (f *testFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return oneFile(cmd, args)
	}
	run, err := runTests(cmd, &f.Flags, args)
	switch {
	case err != nil:
	case f.JSON:
		err = term.JSON(cmd.OutOrStdout(), run)
	case f.format.Annotates():
		err = f.format.Write(cmd, run.document())
	default:
		err = run.print(cmd.OutOrStdout())
	}
	switch {
	case err != nil:
		return err
	case run.Failed > 0:
		return term.Exit(term.No)
	case run.Unknown > 0:
		return term.Exit(term.Bad)
	}
	return nil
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
		others, err = f.OpenSearchable(cmd)
	}
	if err != nil {
		return nil, err
	}
	run := &testRun{}
	for _, path := range paths {
		file, err := argument.ReadPermissions(path, cmd.InOrStdin())
		if err != nil {
			return nil, err
		}
		tested := testedFile{Path: input.Name(path), given: file.Path, source: others.ForFile(file)}
		if tested.Report, err = filetest.Run(tested.source.World(), file, standIns); err != nil {
			return nil, fmt.Errorf("%s: %w", tested.Path, err)
		}
		if err := connect.CheckPolicy(cmd, others, file); err != nil {
			return nil, fmt.Errorf("%s: %w", tested.Path, err)
		}
		tested.Invariants = filetest.Prove(tested.source.World(), file)
		if standIns && tested.Invariants != nil {
			run.sourceNote = "The invariants saw only their own file's accounts. For the others, and for privileged accounts and " +
				"pending proposals, give --from with a node's URL, a snapshot or saved accounts."
		}
		run.add(tested)
	}
	if run.Passed+run.Failed+run.Unknown == 0 {
		return nil, errors.New(`there are no tests to run; add some under "tests", such as {as: alice@active, signed: [KEY], expect: authorized}, ` +
			`or under "invariants", such as {of: alice@owner, needs_at_least: 2}`)
	}
	return run, nil
}

func (run *testRun) add(file testedFile) {
	run.Files = append(run.Files, file)
	count := func(passed, failed bool) {
		switch {
		case passed:
			run.Passed++
		case failed:
			run.Failed++
		default:
			run.Unknown++
		}
	}
	for _, r := range file.Results {
		count(r.Status == filetest.Passed, r.Status == filetest.Failed)
	}
	for _, proof := range file.proofs() {
		count(proof.Status == control.Holds, proof.Status == control.Broken)
	}
}

func (f testedFile) proofs() []control.Proof {
	if f.Invariants == nil {
		return nil
	}
	return f.Invariants.Results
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
