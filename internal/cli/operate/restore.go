package operate

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/term"
)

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
