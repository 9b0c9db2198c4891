package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
)

// A cost is what one run of a command took.
type cost struct {
	cpu, wall time.Duration
	peak      float64 // MiB resident
}

// command runs a binary of topi or its load tool, which must exit 0 within patience. It has a home of its own, and so no wallet.
func (r *run) command(binary string, patience time.Duration, out io.Writer, args ...string) (cost, error) {
	ctx, stop := context.WithTimeout(r.ctx, patience)
	defer stop()
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env = append(os.Environ(), "TOPI_HOME="+filepath.Join(r.scratch, "home"), "TMPDIR="+r.scratch)
	cmd.Stdout, cmd.Stderr = out, &complaints
	if err := forgetPeak(); err != nil {
		return cost{}, err
	}
	start := time.Now()
	err := cmd.Run()
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return cost{}, fmt.Errorf("it took more than %v", patience)
	} else if err != nil {
		return cost{}, fmt.Errorf("%w: %s", err, lastLines(complaints.String()))
	}
	state := cmd.ProcessState
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	return cost{state.UserTime() + state.SystemTime(), time.Since(start), peak}, nil
}

// forgetPeak resets this process's peak of memory, with which Linux starts that of a child.
func forgetPeak() error {
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

func lastLines(text string) string {
	const enough = 400
	return strings.TrimSpace(text[max(len(text)-enough, 0):])
}
