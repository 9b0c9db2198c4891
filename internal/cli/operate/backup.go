package operate

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/term"
)

func backupCommand() *cobra.Command {
	var force, salvage bool
	cmd := command(&cobra.Command{
		Use:   "backup FILE",
		Short: "Save a chain to a file, even while its node runs",
		Long: "Save a chain, as it is at one instant, to FILE, or to standard output for \"-\".\n" +
			"The node may be running. You need access to its data directory or its database.",
		Example: "  topi backup chain.topi\n" +
			"  topi backup --data /srv/topi - | age -r age1… > chain.topi.age",
		Args: oneFile,
	}, func(j *job, args []string) error {
		from, name, err := j.place()
		if err != nil {
			return err
		}
		if salvage && from.Dir == "" {
			return errors.New("--salvage reads a data directory; name one with --data")
		}
		from.Salvage = salvage
		path, out := args[0], j.cmd.OutOrStdout()
		var state backup.State
		if path != "-" {
			err = writeWhole(path, force, func(w io.Writer) (err error) {
				state, err = backup.Save(j.ctx, from, w, j.progress)
				return err
			})
		} else if term.IsTerminal(out) {
			err = errors.New("a backup is not text; name a file, or pipe it somewhere")
		} else {
			state, err = backup.Save(j.ctx, from, out, j.progress)
			path, out = "standard output", j.cmd.ErrOrStderr()
		}
		if damage, ok := errors.AsType[*store.DamageError](err); ok && salvage {
			return fmt.Errorf("%s cannot be salvaged, as it %w; only a backup can replace it", name, damage.Unwrap())
		} else if err != nil {
			return err
		}
		if !salvage {
			j.report(out, fmt.Sprintf("Saved the chain in %s to %s", name, term.Safe(path)), state)
			return nil
		}
		j.report(out, fmt.Sprintf("Saved what is left of the chain in %s to %s", name, term.Safe(path)), state)
		connect.Warner(j.cmd)("it may lack acknowledged transactions, key revocations among them; check it with topi verify, and compare its last block with your records")
		return nil
	})
	cmd.Flags().BoolVar(&force, "force", false, "replace FILE if it exists")
	cmd.Flags().BoolVar(&salvage, "salvage", false, "save what is left of a damaged directory, which may be an older or partial chain")
	return cmd
}

// writeWhole makes path appear complete and synced, or not at all.
func writeWhole(path string, replace bool, write func(io.Writer) error) error {
	err := atomicfile.Options{Private: true, New: !replace}.SaveFrom(path, write)
	switch {
	case errors.Is(err, atomicfile.ErrNotOrdinary):
		return fmt.Errorf("%s is not an ordinary file; name one, or \"-\" for standard output", path)
	case errors.Is(err, fs.ErrExist):
		return fmt.Errorf("%s exists; choose another name, or replace it with --force", path)
	}
	return err
}

func restoreCommand() *cobra.Command {
	return command(&cobra.Command{
		Use:   "restore FILE",
		Short: "Put a backup into a new data directory or database",
		Long: "Put the backup in FILE, or on standard input for \"-\", into a data directory or a\n" +
			"PostgreSQL database that holds no chain. It never overwrites one.",
		Example: "  topi restore --data /srv/topi chain.topi\n" +
			"  topi backup --data /srv/topi - | topi restore --postgres postgres://topi@db/topi -",
		Args: oneFile,
	}, func(j *job, args []string) error {
		to, name, err := j.place()
		if err != nil {
			return err
		}
		r, done, err := j.open(args[0])
		if err != nil {
			return err
		}
		defer done()
		state, err := backup.Restore(j.ctx, r, to, j.progress)
		if err != nil {
			return fmt.Errorf("restoring %s: %w", sourceName(args[0]), err)
		}
		j.report(j.cmd.OutOrStdout(), fmt.Sprintf("Restored %s to %s", sourceName(args[0]), name), state)
		return nil
	})
}

func sourceName(path string) string { return term.Safe(input.Name(path)) }
