package connect

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// Invariants is the value of --invariants, on a command that rehearses.
type Invariants struct {
	path string
	file *permfile.File
}

// Add defines the flag on cmd.
func (f *Invariants) Add(cmd *cobra.Command) {
	cmd.Flags().Func("invariants", "prove the invariants of the permission `FILE` on the state that it leaves; see 'topi help files'", func(path string) error {
		switch {
		case path == "":
			return errors.New("it takes a permission file")
		case f.path != "":
			return errors.New("give it once, with all the invariants in one file")
		}
		f.path = path
		return nil
	})
	_ = cmd.MarkFlagFilename("invariants", "yaml", "yml", "json") // fails only for a flag that does not exist
}

// Given reports whether the flag was.
func (f *Invariants) Given() bool { return f.path != "" }

// Read reads the file, if there is one.
func (f *Invariants) Read(cmd *cobra.Command) (err error) {
	if !f.Given() {
		return nil
	}
	if f.file, err = argument.ReadPermissions(f.path, cmd.InOrStdin()); err != nil {
		return fmt.Errorf("--invariants: %w", err)
	}
	if len(f.file.Policy.Invariants) == 0 {
		return fmt.Errorf(`--invariants: %s has no "invariants"`, input.Name(f.path))
	}
	f.file.Accounts = nil // the chain's own are judged
	return nil
}

// Use puts the file's policy in o, and returns the source with the file's names for keys.
func (f *Invariants) Use(cmd *cobra.Command, src *source.Source, o *rehearsal.Options) (*source.Source, error) {
	if f.file == nil {
		return src, nil
	}
	if err := CheckPolicy(cmd, src, f.file); err != nil {
		return nil, fmt.Errorf("--invariants: %s: %w", input.Name(f.path), err)
	}
	o.Policy = f.file.Policy
	return src.ForFile(f.file), nil
}

// CheckPolicy says so if a file's invariants are for another chain than the source's. It refuses people
// who have throw-away keys where real ones are meant: each of their real keys would count as a person.
func CheckPolicy(cmd *cobra.Command, src *source.Source, file *permfile.File) error {
	if len(file.Policy.Invariants) == 0 {
		return nil
	}
	var none antelope.Checksum256
	id := src.ID()
	if id != none && file.Chain != none && id != file.Chain {
		Warner(cmd)(fmt.Sprintf("the invariants are for the chain %s, and are proved on %s", publicchain.Name(file.Chain), publicchain.Name(id)))
	}
	_, live := publicchain.ByID(id)
	if node := src.Client(); node != nil && id != none {
		live = !source.IsDevelopment(node.URL(), id)
	}
	for _, k := range file.IdleThrowaways() {
		if other, named := src.NamedKey(k.Name); named && other != k.Public || !named && live {
			return fmt.Errorf(`a person holds %s, which has no value and so is not the key that the accounts have; give its public key under "keys"`, k.Name)
		}
	}
	return nil
}

// RehearsalExit gives the exit code for a rehearsal that has been printed.
func RehearsalExit(r *rehearsal.Report) error {
	switch {
	case r.Outcome == rehearsal.Fails || r.LocksOut() || len(r.Unexpected) > 0 || rehearsal.LeavesBroken(r):
		return term.Exit(term.No)
	case !r.Complete():
		return term.Exit(term.Bad)
	}
	return nil
}
