// Package format is the --format flag of the commands that check a pull request.
package format

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report/annotate"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/term"
)

var names = []string{"text", "json", "markdown", "github", "sarif"}

var writers = map[string]func(io.Writer, *annotate.Document) error{
	"markdown": annotate.Markdown, "github": annotate.GitHub, "sarif": annotate.SARIF,
}

// A Flag is the value of --format.
type Flag struct {
	name    string // empty unless it was given
	json    *bool
	written bool
}

// Add defines --format on a command that has its RunE and --json already. json is
// the value of that flag, which "--format json" sets too. In a format that
// [Flag.Annotates], an error that ends the command is written as well.
func (f *Flag) Add(cmd *cobra.Command, json *bool) {
	f.json = json
	cmd.Flags().Func("format", "answer in `FORMAT`: text, json, markdown, github (annotations) or sarif", f.set)
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	older := cmd.Flags().Lookup("json")
	older.Value = jsonValue{older.Value, f}

	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if _, cause := term.Status(err); cause != nil && f.Annotates() && !f.written {
			_ = f.Write(cmd, failure(cause)) // err says more
		}
		return err
	}
}

func (f *Flag) set(text string) error {
	name := strings.ToLower(strings.TrimSpace(text))
	if !slices.Contains(names, name) {
		return errors.New("choose text, json, markdown, github or sarif")
	}
	if f.name == "json" {
		*f.json = false // the last --format counts
	}
	f.name = name
	*f.json = *f.json || name == "json"
	return f.agree()
}

func (f *Flag) agree() error {
	if f.name != "" && *f.json != (f.name == "json") {
		return fmt.Errorf("--json and --format %s ask for different things; give one", f.name)
	}
	return nil
}

// A jsonValue is --json, which may follow --format.
type jsonValue struct {
	pflag.Value
	format *Flag
}

func (v jsonValue) IsBoolFlag() bool { return true }

func (v jsonValue) Set(text string) error {
	if err := v.Value.Set(text); err != nil {
		return err
	}
	return v.format.agree()
}

// Annotates reports whether the answer is to be a document for [Flag.Write], and neither text nor JSON.
func (f *Flag) Annotates() bool { return writers[f.name] != nil }

// Write prints the command's document.
func (f *Flag) Write(cmd *cobra.Command, d *annotate.Document) error {
	f.written, d.Command = true, cmd.CommandPath()
	return writers[f.name](cmd.OutOrStdout(), d)
}

// failure keeps a run that could not be made from looking like one that found nothing.
func failure(err error) *annotate.Document {
	a := annotate.Annotation{Rule: "not-checked", Title: "Nothing was checked", Message: secret.Redact(err.Error())}
	if mistake, ok := errors.AsType[*permfile.Error](err); ok {
		a.File, a.Line = mistake.Path, mistake.Line
	}
	d := &annotate.Document{Verdict: "it could not be run", Incomplete: true}
	d.Add(a)
	return d
}
