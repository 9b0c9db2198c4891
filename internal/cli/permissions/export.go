package permissions

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type exportFlags struct {
	connect.Flags
	secrets bool
	output  string
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export [ACCOUNT…]",
		Short: "Write accounts as a permission file",
		Long: "Print the accounts' permissions and links as a permission file, in YAML or with --json in JSON.\n" +
			"With no account, print all that the source can list. Nothing is printed unless all could be read." + argument.FilesHelp,
		Example: "  topi export alice treasury > permissions.yaml\n" +
			"  topi export --from saved-accounts/ -o permissions.yaml\n" +
			"  topi export --from examples/treasury.yaml --throwaway-secrets | topi wallet import",
		RunE: f.run,
	}
	addSourceFlags(cmd, &f.Flags)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "replace `FILE` at one stroke, and only with a whole export")
	cmd.Flags().BoolVar(&f.secrets, "throwaway-secrets", false, "print instead the private halves of the accounts' throw-away keys, for 'topi wallet import'")
	cmd.MarkFlagsMutuallyExclusive("throwaway-secrets", "json")
	cmd.MarkFlagsMutuallyExclusive("throwaway-secrets", "output")
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, args []string) error {
	if err := connect.OnlyAccounts(cmd, args); err != nil {
		return err
	}
	names, err := words.ParseNames(args)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("output") && f.output == "" {
		return errors.New("--output is empty: it takes a file's name")
	}
	if err := oneSourceFlag(cmd, &f.Flags); err != nil {
		return err
	}
	src, err := f.OpenAccounts(cmd)
	if err != nil {
		return err
	}
	e := newExport(src)
	defer e.Close()
	if err := eachBatch(src, names, func(some []antelope.Name) error { return f.add(cmd, e, src.Apart(some), some) }); err != nil {
		return err
	}
	if f.secrets {
		return printSecrets(cmd.OutOrStdout(), e)
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "Exporting")
	e.Progress = bar.Set
	text, err := e.Text(cmd.Context(), f.JSON)
	bar.Done()
	if err != nil {
		return err
	}
	defer text.Close()
	if text.Size() > limits.PermissionFileBytes {
		connect.Warner(cmd)(fmt.Sprintf("the export is larger than %d MiB, which is the most that topi reads as one permission file", limits.PermissionFileBytes>>20))
	}
	if f.output == "" || f.output == "-" {
		return printWhole(cmd.OutOrStdout(), text)
	}
	return saveWhole(f.output, text)
}

func newExport(src *source.Source) *permfile.Export {
	e := permfile.NewExport(src.Rules().Dialect)
	public, _ := publicchain.ByID(src.ID())
	e.Head.Chain = public.ID
	e.Head.Parameters = src.Parameters().Beyond(parameters.OfDialect(src.Rules().Dialect).Or(public.Parameters))
	e.MarkThrowaways = src.Client() != nil && src.ID() != (antelope.Checksum256{}) && source.IsDevelopment(src.Client().URL(), src.ID())
	return e
}

// eachBatch visits the names, each once and in their order, or if there are none all that the source lists.
func eachBatch(src *source.Source, names []antelope.Name, visit func([]antelope.Name) error) error {
	if len(names) == 0 {
		return eachPage(src, visit)
	}
	seen := map[antelope.Name]bool{}
	names = slices.DeleteFunc(names, func(name antelope.Name) bool {
		again := seen[name]
		seen[name] = true
		return again
	})
	for some := range slices.Chunk(names, limits.ExportBatch) {
		if err := visit(some); err != nil {
			return err
		}
	}
	return nil
}

func eachPage(src *source.Source, visit func([]antelope.Name) error) error {
	for from := antelope.Name(0); ; {
		page, err := src.Names(from, limits.ExportBatch)
		if err == nil {
			err = errors.Join(visit(page), src.Context().Err())
		}
		if err != nil || len(page) < limits.ExportBatch || page[len(page)-1] == math.MaxUint64 {
			return err
		}
		if page[0] < from {
			return errors.New("the source lists its accounts out of order")
		}
		from = page[len(page)-1] + 1
	}
}

// add notes what a copy of the accounts will lack.
func (f *exportFlags) add(cmd *cobra.Command, e *permfile.Export, src *source.Source, names []antelope.Name) error {
	if err := e.Add(src.World(), names...); err != nil {
		return err
	}
	for _, note := range src.LimitsLeftOut(analysis.Distinct(names)) {
		connect.Warner(cmd)(note)
	}
	for _, name := range names {
		if !f.secrets && !src.LinksKnown(name) {
			connect.Warner(cmd)(fmt.Sprintf("the source does not show the links of %s. It is marked links_unknown, so that no plan removes them.", name))
		}
	}
	return nil
}

func printSecrets(w io.Writer, e *permfile.Export) error {
	keys, err := e.Throwaways()
	if err != nil {
		return err
	}
	if len(keys) == 0 {
		return errors.New("these accounts hold no throw-away keys; give their permission file with --from")
	}
	for _, k := range keys {
		if _, err := fmt.Fprintf(w, "# %s\n%s\n", k.Name, permfile.ThrowawayKey(k.Name).Secret()); err != nil {
			return err
		}
	}
	return nil
}
