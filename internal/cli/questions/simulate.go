package questions

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/rehearsal/demo"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

type simulateFlags struct {
	connect.Flags
	expect     []string
	signer     string
	invariants connect.Invariants
	all, demo  bool
}

func simulateCommand() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:   "simulate TRANSACTION | PROPOSER/NAME",
		Short: "Run a transaction or a proposal on a copy of the chain, and show what it does",
		Long: `Simulate runs the real contracts on a copy of a node's chain or of a snapshot, and
sends nothing. It needs no signatures. TRANSACTION is JSON, a file or -, plain or
packed, or a signing request's esr: link. A proposal, which an explorer's link may
name too, is run as its approvals, its time lock and exec.

It exits with 0 if it executes; with 1 if it fails, locks someone out, sets other
code than --expect-code or leaves one of --invariants broken; and with 2 for bad
input, or if any of that is unknown.`,
		Example: `  topi simulate --demo
  topi simulate pay.json --from https://eos.example.com
  topi simulate esr://gmNgZGBY… --signer alice --from https://eos.example.com
  topi simulate alice/upgrade --expect-code build/app.wasm
  topi simulate alice/upgrade --invariants permissions.yaml
  topi simulate alice/upgrade --from snapshot.bin.zst --json`,
		Args: cobra.MaximumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return runSimulate(cmd, &f, args) },
	}
	f.Add(cmd)
	f.AddURL(cmd)
	f.invariants.Add(cmd)
	argument.AddSigner(cmd, &f.signer)
	cmd.Flags().StringArrayVar(&f.expect, "expect-code", nil, "require the code that it sets to be the build in `[ACCOUNT=]FILE`; repeatable")
	cmd.Flags().BoolVar(&f.all, "all", false, "show every row and way to sign, and long values in full")
	cmd.Flags().BoolVar(&f.demo, "demo", false, "rehearse "+demo.Proposal+", or what is named, on a small chain that is made up for the purpose")
	cmd.MarkFlagsMutuallyExclusive("demo", "from")
	return cmd
}

func runSimulate(cmd *cobra.Command, f *simulateFlags, args []string) error {
	if f.demo && len(args) == 0 {
		args = []string{demo.Proposal}
	}
	q, err := f.subject(cmd, args)
	if err != nil {
		return err
	}
	builds, err := readBuilds(f.expect)
	if err != nil {
		return err
	}
	if err := f.invariants.Read(cmd); err != nil {
		return err
	}
	src, done, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer done()
	var o rehearsal.Options
	if src, err = f.invariants.Use(cmd, src, &o); err != nil {
		return err
	}
	r, err := rehearse(cmd, q, src, o)
	if errors.Is(err, proposals.ErrNotFound) && !proposals.IsLink(args[0]) {
		return fmt.Errorf("%w; nor is there a file %s", err, args[0])
	} else if err != nil {
		return err
	}
	rehearsal.Expect(r, builds)
	if f.JSON {
		err = term.JSON(cmd.OutOrStdout(), rehearsal.WithInvariants(r))
	} else {
		p := report.New(cmd.OutOrStdout(), src)
		p.All = f.all
		p.Rehearsal(r)
		err = p.Err()
	}
	if err != nil {
		return err
	}
	return connect.RehearsalExit(r)
}

// rehearse also says how to name the signer of a request that leaves it open.
func rehearse(cmd *cobra.Command, q question.Simulation, src *source.Source, o rehearsal.Options) (*rehearsal.Report, error) {
	if q.Proposal != "" {
		return q.Run(src, o)
	}
	t, err := question.ReadTransaction(src, q.Transaction, q.Signer)
	if err != nil {
		return nil, err
	}
	if errors.Is(t.Unresolved, esr.ErrNoSigner) {
		connect.Warner(cmd)("to run this request as your account, add --signer ACCOUNT[@PERMISSION]")
	}
	return t.Rehearse(src, o), nil
}

func (f *simulateFlags) open(cmd *cobra.Command) (src *source.Source, done func(), err error) {
	if f.demo {
		return demo.Open(cmd.Context())
	}
	src, err = f.Open(cmd)
	return src, func() {}, err
}

// subject takes an argument for a proposal only if it names no file.
func (f *simulateFlags) subject(cmd *cobra.Command, args []string) (q question.Simulation, err error) {
	if len(args) == 0 {
		return q, errors.New("give a transaction's file, or a proposal as PROPOSER/NAME; 'topi simulate --demo' shows an example")
	}
	text := strings.Join(args, "/")
	_, noFile := os.Stat(text)
	_, notID := proposals.ParseID(text)
	named := notID == nil || proposals.IsLink(text)
	if len(args) == 2 || noFile != nil && named && !strings.HasSuffix(text, ".json") && !argument.IsRequest(text) {
		return question.Simulation{Proposal: text}, notID
	}
	q.Signer = f.signer
	q.Transaction, err = f.Transaction(cmd, text)
	return q, err
}

func readBuilds(specs []string) (builds []rehearsal.Build, err error) {
	for _, spec := range specs {
		build := rehearsal.Build{Name: spec}
		account, path, named := strings.Cut(spec, "=")
		if _, noFile := os.Stat(spec); noFile != nil && named && build.Account.UnmarshalText([]byte(account)) == nil {
			build.Name = path
		}
		if build.Code, err = input.Raw(build.Name, nil); err != nil {
			return nil, fmt.Errorf("--expect-code: %w", err)
		}
		builds = append(builds, build)
	}
	return builds, nil
}
