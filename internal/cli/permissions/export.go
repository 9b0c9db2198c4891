package permissions

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

func exportCommand() *cobra.Command {
	var f connect.Flags
	var secrets bool
	cmd := &cobra.Command{
		Use:   "export [ACCOUNT…]",
		Short: "Write accounts as a permission file",
		Long: "Print the accounts' permissions and links as a permission file, in YAML or with --json in JSON.\n" +
			"With no account, print all that the source can list.",
		Example: "  topi export alice treasury > permissions.yaml\n" +
			"  topi export --from saved-accounts/\n" +
			"  topi export --from examples/treasury.yaml --throwaway-secrets | topi wallet import",
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := export(cmd, &f, args)
			if err != nil {
				return err
			}
			if secrets {
				return printSecrets(cmd.OutOrStdout(), file)
			}
			write := file.YAML
			if f.JSON {
				write = file.JSON
			}
			text, err := write()
			if err != nil {
				return err
			}
			for _, a := range file.Accounts {
				if a.LinksUnknown {
					fmt.Fprintf(cmd.ErrOrStderr(), "note: the source does not show the links of %s. It is marked links_unknown, so that no plan removes them.\n", a.Name)
				}
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
	addSourceFlags(cmd, &f)
	cmd.Flags().BoolVar(&secrets, "throwaway-secrets", false, "print instead the private halves of the accounts' throw-away keys, for 'topi wallet import'")
	cmd.MarkFlagsMutuallyExclusive("throwaway-secrets", "json")
	return cmd
}

func export(cmd *cobra.Command, f *connect.Flags, args []string) (*permfile.File, error) {
	names, err := words.ParseNames(args)
	if err != nil {
		return nil, err
	}
	src, err := open(cmd, f)
	if err == nil && len(names) == 0 {
		names, err = src.Names(0, math.MaxInt)
	}
	if err != nil {
		return nil, err
	}
	file, err := permfile.Export(src.World(), names)
	if err != nil {
		return nil, err
	}
	for _, note := range src.LimitsLeftOut(analysis.Distinct(names)) {
		connect.Warner(cmd)(note)
	}
	public, _ := publicchain.ByID(src.ID())
	file.Chain, file.Parameters = public.ID, src.Parameters().Beyond(parameters.OfDialect(src.Rules().Dialect).Or(public.Parameters))
	if src.Client() != nil && src.ID() != (antelope.Checksum256{}) && source.IsDevelopment(src.Client().URL(), src.ID()) {
		file.MarkThrowaways()
	}
	return file, nil
}

func printSecrets(w io.Writer, file *permfile.File) error {
	keys := file.Throwaways()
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
