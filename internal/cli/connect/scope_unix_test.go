//go:build unix

package connect

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

func TestASnapshotsTemporaryFilesGoWithTheCommand(t *testing.T) {
	state, accounts := snapshots.New(8), snapshots.System(antelope.EOSIO)
	for i := range accounts {
		accounts[i].ABI = make([]byte, limits.SortBytes/2) // so that it does not fit in memory
	}
	state.Accounts = slices.Values(accounts)
	data := snapshots.Bytes(state.Sections())
	t.Setenv("TMPDIR", t.TempDir())
	temporary := func() int { return len(testkit.Must(os.ReadDir(os.TempDir()))) }

	t.Run("interrupted while it waits for a pipe", func(t *testing.T) {
		pipe, w := io.Pipe()
		defer w.Close()
		go func() {
			_, _ = w.Write(data[:len(data)-1])
			for temporary() == 0 {
				time.Sleep(10 * time.Millisecond)
			}
			_ = syscall.Kill(os.Getpid(), syscall.SIGTERM)
		}()
		err := Scoped(func(ctx context.Context) error {
			_, err := open(ctx, source.Options{Files: []string{"-"}, Stdin: pipe})
			return err
		})
		if !errors.Is(err, errInterrupted) || temporary() > 0 {
			t.Errorf("it ends with %v, and leaves %d", err, temporary())
		}
	})
	t.Run("ended", func(t *testing.T) {
		var during int
		err := Scoped(func(ctx context.Context) error {
			_, err := open(ctx, source.Options{Files: []string{"-"}, Stdin: bytes.NewReader(data)})
			during = temporary()
			return err
		})
		if err != nil || during != 1 || temporary() > 0 {
			t.Errorf("it ends with %v, and leaves %d of %d", err, temporary(), during)
		}
	})
}
