package operate

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/term"
)

type verified struct {
	ChainID       antelope.Checksum256 `json:"chain_id"`
	LastBlockNum  uint32               `json:"last_block_num"`
	LastBlockTime antelope.TimePoint   `json:"last_block_time"`
	Records       int64                `json:"records"`
	StateHash     antelope.Checksum256 `json:"state_hash"`
}

func verifyCommand() *cobra.Command {
	var asJSON bool
	cmd := command(&cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check a chain's stored data, and print its state hash",
		Long: "Check every record and index of a chain, or of the backup in FILE, and print a\n" +
			"hash that equal copies share. The node may be running.\n\n" +
			"Exits with 1 if the data is damaged, and 2 if it could not be checked.",
		Example: "  topi verify --data /srv/topi\n  topi verify chain.topi",
		Args:    cobra.MaximumNArgs(1),
	}, func(j *job, args []string) error {
		report, name, err := j.verify(args)
		if backup.IsDamage(err) {
			return term.ExitWith(term.No, err)
		} else if err != nil {
			return err
		}
		out, last := j.cmd.OutOrStdout(), report.Last
		if asJSON {
			j.endStep()
			return term.JSON(out, verified{report.ID, last.Num, last.Time, report.Records, report.Hash})
		}
		j.report(out, fmt.Sprintf("The chain in %s is %s", name, term.StyleFor(out).Good("sound")), report.State,
			[2]string{"chain id", report.ID.String()},
			[2]string{"last block", fmt.Sprintf("%d, at %s UTC (later ones are empty)", last.Num, last.Time)})
		return nil
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func (j *job) verify(args []string) (report backup.Report, name string, err error) {
	if len(args) == 0 {
		at, name, err := j.place()
		if err == nil {
			report, err = backup.Verify(j.ctx, at, j.progress)
		}
		return report, name, err
	}
	if flags := j.cmd.Flags(); flags.Changed("data") || flags.Changed("postgres") {
		return report, "", errors.New("name either a backup or a chain's place, not both")
	}
	r, done, err := j.open(args[0])
	if err != nil {
		return report, "", err
	}
	defer done()
	name = sourceName(args[0])
	if report, err = backup.Verify(j.ctx, backup.Place{Backup: r}, j.progress); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return report, name, err
}
