package questions

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/report/diagram/raster"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type graphFlags struct {
	checkFlags
	format, output string
	depth          int
}

func graphCommand() *cobra.Command {
	var f graphFlags
	cmd := &cobra.Command{
		Use:   "graph [ACCOUNT...]",
		Short: "Draw accounts: permissions, weights, links and delegation",
		Long: `Graph draws each account's permissions with their weights, thresholds and links,
and the permissions of other accounts that they delegate to. With no account it
draws all in the source.

The flags of "topi check" colour the picture by that check. It is of the first
account's active permission, unless you name one as ACCOUNT@PERMISSION or give a
transaction. The exit code does not depend on the verdict.`,
		Example: `  topi graph treasury -o treasury.svg
  topi graph treasury@owner --key PUB_K1_… --approved bob@active -o check.png
  topi graph --from accounts/ --format mermaid`,
		RunE: about(func(cmd *cobra.Command, args []string) error { return runGraph(cmd, &f, args) }),
	}
	f.add(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE`, whose extension picks the format (default: standard output)")
	cmd.Flags().StringVar(&f.format, "format", "", "svg, png, dot or mermaid (default svg)")
	cmd.Flags().IntVar(&f.depth, "depth", 0, "follow delegation for `N` hops (default as many as a node does)")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"svg", "png", "dot", "mermaid"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func runGraph(cmd *cobra.Command, f *graphFlags, args []string) error {
	format, err := f.pickFormat(cmd)
	if err != nil {
		return err
	}
	if err := f.read(cmd); err != nil {
		return err
	}
	q := question.Graph{Check: f.check}
	if cmd.Flags().Changed("depth") {
		q.Depth = &f.depth
	}
	for _, arg := range words.Split(args...) {
		account, _, isLevel := strings.Cut(arg, "@")
		if isLevel && q.Permission != "" {
			return errors.New("one check colours a picture, so name just one permission")
		} else if isLevel {
			q.Permission = arg
		}
		q.Accounts = append(q.Accounts, account)
	}
	src, err := f.OpenSearchable(cmd)
	if err != nil {
		return err
	}
	d, err := q.Run(src, f.options())
	if err != nil {
		return err
	}
	if f.JSON {
		return term.JSON(cmd.OutOrStdout(), d)
	}
	picture, err := d.Draw(format, raster.PNG(limits.GraphPixels))
	if err != nil {
		return err
	}
	if f.output != "" {
		return atomicfile.Output.Save(f.output, picture)
	}
	_, err = cmd.OutOrStdout().Write(picture)
	return err
}

func (f *graphFlags) pickFormat(cmd *cobra.Command) (diagram.Format, error) {
	if f.output == "-" {
		f.output = ""
	}
	if f.JSON && f.format+f.output != "" {
		return "", errors.New("--json prints the diagram as data, and goes with neither --format nor --output")
	}
	extension := strings.TrimPrefix(filepath.Ext(f.output), ".")
	format, err := diagram.ParseFormat(cmp.Or(f.format, extension, string(diagram.SVG)))
	switch {
	case err != nil && f.format == "":
		return "", fmt.Errorf("the extension of %s names no format: use .svg, .png, .dot or .mmd, or give --format", f.output)
	case format == diagram.PNG && f.output == "" && term.IsTerminal(cmd.OutOrStdout()):
		return "", errors.New("a PNG would garble the terminal: give -o FILE")
	}
	return format, err
}
