package main

import (
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

// loading is what it took to start a chain from a snapshot.
type loading struct {
	wall, cpu        time.Duration
	file, disk, peak float64 // MiB
}

// snapshot loads two generated snapshots, one four times the size of the other.
func (r *run) snapshot() error {
	const times = 4
	accounts := size(r, 2_000_000, 2000)
	small, err := r.loadCrowd(accounts / times)
	if err != nil {
		return err
	}
	large, err := r.loadCrowd(accounts)
	if err != nil {
		return err
	}
	r.add("snapshot, time for each account", large.cpu.Seconds()/small.cpu.Seconds()/times, "× that at a quarter of the size", atMost(1.25),
		"%.0f s of CPU (%.0f s in all) for %.0f MiB, against %.0f s (%.0f s)",
		large.cpu.Seconds(), large.wall.Seconds(), large.file, small.cpu.Seconds(), small.wall.Seconds())
	r.add("snapshot, 2,000,000 accounts and 10,000,000 rows", large.peak, "MiB resident at the peak", under(1024),
		"%.0f MiB at a quarter of the size; the chain takes %.0f MiB of disk", small.peak, large.disk)
	return nil
}

func (r *run) loadCrowd(accounts int) (l loading, err error) {
	const version, rowsEach = 8, 5
	file, err := os.Create(filepath.Join(r.scratch, "snapshot.bin"))
	if err != nil {
		return l, err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(snapshots.Write(file, snapshots.Crowd(version, accounts, rowsEach).Sections()), file.Close()); err != nil {
		return l, err
	}
	info, err := os.Stat(file.Name())
	if err != nil {
		return l, err
	}
	n, err := r.serveFresh("--load", file.Name())
	if err != nil {
		return l, err
	}
	var unread, unmeasured error
	_, missing := n.Account(r.ctx, snapshots.Member(accounts-1))
	l.peak, unread = n.memory("VmHWM")
	l.disk, unmeasured = n.disk()
	kept := n.discard()
	l.file, l.wall = float64(info.Size())/mebibyte, n.startup
	l.cpu = n.cmd.ProcessState.UserTime() + n.cmd.ProcessState.SystemTime()
	return l, errors.Join(missing, unread, unmeasured, kept)
}
