package connect

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// Flags are the values of --from, --chain, --json and --parents-satisfy.
type Flags struct {
	From           []string
	Chain          antelope.Checksum256
	JSON           bool
	ParentsSatisfy bool
}

// Add defines the flags on cmd.
func (f *Flags) Add(cmd *cobra.Command) {
	f.AddSource(cmd)
	cmd.Flags().BoolVarP(&f.JSON, "json", "j", false, "answer in JSON")
}

// AddSource defines the flags on a command that has no JSON output.
func (f *Flags) AddSource(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.From, "from", nil,
		"read accounts from `SOURCE`: a node's URL, a snapshot, saved replies, a permission file ('topi help files'), a folder or -; repeatable (default $TOPI_URL, else the local server)")
	AddChain(cmd, &f.Chain)
	cmd.Flags().BoolVar(&f.ParentsSatisfy, "parents-satisfy", false,
		"let a parent satisfy its child, as on a chain created with this option")
}

const skipPending = "skip-pending"

// AddSkipPending defines --skip-pending, on a command that asks who could come to sign.
func AddSkipPending(cmd *cobra.Command) {
	cmd.Flags().Bool(skipPending, false, "do not search for proposals and delayed transactions, which takes many requests to a node")
}

// Narrowed returns the source as --skip-pending leaves it, if the command has that flag.
func Narrowed(cmd *cobra.Command, src *source.Source) *source.Source {
	if skip, _ := cmd.Flags().GetBool(skipPending); skip {
		return src.WithoutPending()
	}
	return src
}

// AddChain defines --chain.
func AddChain(cmd *cobra.Command, id *antelope.Checksum256) {
	cmd.Flags().Func("chain", "take saved accounts to be on the public chain `NAME`, such as eos, with its parameters", func(text string) (err error) {
		*id, err = publicchain.ParseID(text)
		return err
	})
	_ = cmd.RegisterFlagCompletionFunc("chain", cobra.FixedCompletions(publicchain.Aliases(), cobra.ShellCompDirectiveNoFileComp))
}

// AddURL makes -u, which names the node in cleos's commands, one more --from.
func (f *Flags) AddURL(cmd *cobra.Command) {
	cmd.Flags().FuncP("url", "u", "the same as --from `URL`", func(url string) error {
		if !IsURL(url) {
			return errors.New("a node's URL starts with http:// or https://")
		}
		return cmd.Flags().Set("from", url)
	})
}

// Options returns what the flags say to open.
func (f *Flags) Options(cmd *cobra.Command) (source.Options, error) {
	specs := f.From
	if len(specs) == 0 {
		url, err := URL(cmd)
		if err != nil {
			return source.Options{}, err
		}
		specs = []string{url}
	}
	o, err := Options(cmd, specs...)
	o.ParentsSatisfy, o.Chain = f.ParentsSatisfy, f.Chain
	return o, err
}

// Open reads the accounts that the flags name, with a progress bar.
func (f *Flags) Open(cmd *cobra.Command) (*source.Source, error) { return f.open(cmd, snapshot.Whole) }

// OpenSearchable is [Flags.Open] for a command that runs no transaction. It reads a snapshot faster.
func (f *Flags) OpenSearchable(cmd *cobra.Command) (*source.Source, error) {
	return f.open(cmd, snapshot.Searchable)
}

// OpenAccounts is faster still, for one that neither searches by key nor packs an action's data.
func (f *Flags) OpenAccounts(cmd *cobra.Command) (*source.Source, error) {
	return f.open(cmd, snapshot.Accounts)
}

func (f *Flags) open(cmd *cobra.Command, extent snapshot.Extent) (*source.Source, error) {
	o, err := f.Options(cmd)
	if err != nil {
		return nil, err
	}
	bar, warn := term.NewProgress(cmd.ErrOrStderr(), "Reading accounts"), o.Warn
	defer bar.Done()
	o.Extent, o.Progress = extent, bar.Set
	o.Warn = func(note string) {
		bar.Done()
		warn(note)
	}
	src, err := open(cmd.Context(), o)
	if err != nil {
		for _, path := range o.Files {
			err = argument.Mistaken(path, sourceOfAccounts, err)
		}
		return nil, err
	}
	return Narrowed(cmd, src), nil
}

// Transaction reads what --transaction gives, if anything.
func (f *Flags) Transaction(cmd *cobra.Command, path string) (text []byte, err error) {
	switch {
	case path == "":
		return nil, nil
	case path == "-" && slices.Contains(f.From, "-"):
		return nil, errors.New("standard input can give the accounts or the transaction, not both")
	}
	err = argument.ReadTransaction(cmd, path, func(read []byte) error {
		text = read
		return nil
	})
	return text, err
}
