package operate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/term"
)

// job is one run of a command.
type job struct {
	cmd  *cobra.Command
	ctx  context.Context
	step string
	bar  *term.Progress

	read, size int64 // of the backup being read; size is 0 if unknown
}

// command gives cmd the flags that name a chain's place, and runs it so that an
// interrupt still clears away temporary files.
func command(cmd *cobra.Command, run func(*job, []string) error) *cobra.Command {
	cmd.Flags().String("data", "", "the chain's data directory, `DIR` (default: as for topi serve)")
	cmd.Flags().String("postgres", "", "the chain's database, at `URL` (default: $TOPI_POSTGRES)")
	cmd.MarkFlagsMutuallyExclusive("data", "postgres")
	_ = cmd.MarkFlagDirname("data") // fails only for an unknown flag
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, stop := term.Interruptible(cmd.Context())
		defer stop()
		j := &job{cmd: cmd, ctx: ctx}
		defer j.endStep()
		err := run(j, args)
		if errors.Is(err, context.Canceled) {
			return errors.New("interrupted")
		}
		return advised(err)
	}
	return cmd
}

// place returns where the chain lives, and a name for it that holds no password.
func (j *job) place() (p backup.Place, name string, err error) {
	data := j.cmd.Flags().Lookup("data")
	if data.Changed {
		p.Dir = data.Value.String()
		if p.Dir == "" {
			return p, "", errors.New("--data is empty; name a directory")
		}
		return p, term.Safe(p.Dir), nil
	}
	p.Postgres, err = postgresURL(j.cmd)
	if p.Postgres != "" || err != nil {
		return p, "PostgreSQL", err
	}
	p.Dir, err = defaultDirectory()
	return p, term.Safe(p.Dir), err
}

// open returns the backup at path, or standard input for "-".
func (j *job) open(path string) (r io.Reader, done func(), err error) {
	if path == "-" {
		return j.cmd.InOrStdin(), func() {}, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, nil, errors.Join(fmt.Errorf("%s is a directory, not a backup; a data directory is named with --data", path), f.Close())
	} else if err == nil {
		j.size = info.Size()
	}
	return counted{f, &j.read}, func() { _ = f.Close() }, nil
}

type counted struct {
	io.Reader
	n *int64
}

func (c counted) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	*c.n += int64(n)
	return n, err
}

func (j *job) progress(step string, done, total int64) {
	if step != j.step {
		j.endStep()
		j.step, j.bar = step, term.NewProgress(j.cmd.ErrOrStderr(), step)
	}
	if total == 0 && j.size > 0 {
		done, total = j.read, j.size
	}
	j.bar.Set(done, total)
}

func (j *job) endStep() {
	if j.bar != nil {
		j.bar.Done()
	}
}

// report prints a headline and pairs of labels and values.
func (j *job) report(w io.Writer, headline string, state backup.State, more ...[2]string) {
	j.endStep()
	style := term.StyleFor(w)
	fmt.Fprintln(w, headline)
	for _, line := range append(more, [2]string{"records", fmt.Sprint(state.Records)}, [2]string{"state hash", state.Hash.String()}) {
		fmt.Fprintf(w, "  %s %s\n", style.Dim(fmt.Sprintf("%-10s", line[0])), line[1])
	}
}

func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 || args[0] == "" {
		return fmt.Errorf("name one backup file, as in: %s chain.topi", cmd.CommandPath())
	}
	return nil
}
