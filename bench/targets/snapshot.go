package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

// crowd is a generated snapshot, and what it took to start chains from it.
type crowd struct {
	accounts   int
	path       string
	file       float64 // MiB, as are disk and peak
	disk, peak float64
	wall, cpu  time.Duration // of all its loads together
}

// snapshot loads one snapshot once, and one of a quarter of its size twice before
// and twice after, so that both meet the same noise.
func (r *run) snapshot() error {
	large := &crowd{accounts: size(r, 2_000_000, 2000)}
	small := &crowd{accounts: large.accounts / 4}
	for _, c := range []*crowd{small, large} {
		c.path = filepath.Join(r.scratch, fmt.Sprintf("snapshot-%d.bin", c.accounts))
		defer os.Remove(c.path)
		if err := c.generate(); err != nil {
			return err
		}
	}
	for _, c := range []*crowd{small, small, large, small, small} {
		if err := r.startFrom(c); err != nil {
			return err
		}
	}
	r.add("snapshot, CPU time", large.cpu.Seconds()/small.cpu.Seconds(), "× that of four of a quarter of the size", atMost(1.25),
		"%.0f s (%.0f s by the clock) for %.0f MiB, against %.0f s (%.0f s)",
		large.cpu.Seconds(), large.wall.Seconds(), large.file, small.cpu.Seconds(), small.wall.Seconds())
	r.add("snapshot, 2,000,000 accounts and 10,000,000 rows", large.peak, "MiB resident at the peak", under(1024),
		"%.0f MiB at a quarter of the size; the chain takes %.0f MiB of disk", small.peak, large.disk)
	return nil
}

func (c *crowd) generate() error {
	const version, rowsEach = 8, 5
	file, err := os.Create(c.path)
	if err != nil {
		return err
	}
	if err := errors.Join(snapshots.Write(file, snapshots.Crowd(version, c.accounts, rowsEach).Sections()), file.Close()); err != nil {
		return err
	}
	info, err := os.Stat(c.path)
	if err == nil {
		c.file = float64(info.Size()) / mebibyte
	}
	return err
}

func (r *run) startFrom(c *crowd) error {
	n, err := r.serveFresh(r.topi, "--load", c.path)
	if err != nil {
		return err
	}
	_, missing := n.Account(r.ctx, snapshots.Member(c.accounts-1))
	peak, unread := n.memory("VmHWM")
	disk, unmeasured := n.disk()
	kept := n.discard()
	c.peak, c.disk = max(c.peak, peak), disk
	c.wall += n.startup
	c.cpu += n.cmd.ProcessState.UserTime() + n.cmd.ProcessState.SystemTime()
	return errors.Join(missing, unread, unmeasured, kept)
}
