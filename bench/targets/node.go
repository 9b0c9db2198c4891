package main

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"time"

	"github.com/topi-auth/topi/client"
)

const mebibyte = 1 << 20

// node is a running topi serve or nodeos.
type node struct {
	*client.Client
	cmd     *exec.Cmd
	dir     string        // empty for a chain in memory
	startup time.Duration // from starting the process to its first reply
}

var loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

func (r *run) serveFresh(binary string, flags ...string) (*node, error) {
	dir, err := os.MkdirTemp(r.scratch, "chain")
	if err != nil {
		return nil, err
	}
	return r.serve(binary, dir, flags...)
}

// serve starts a node and waits for its reply to get_info.
func (r *run) serve(binary, dir string, flags ...string) (*node, error) {
	place := "--memory"
	if dir != "" {
		place = "--data=" + dir
	}
	args := append([]string{"serve", place, "--listen=127.0.0.1:0", "--log-level=warn"}, flags...)
	n := &node{cmd: exec.CommandContext(r.ctx, binary, args...), dir: dir}
	n.cmd.Stderr = os.Stderr
	banner, err := n.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	start := time.Now()
	if err := n.cmd.Start(); err != nil {
		return nil, err
	}
	line, _ := bufio.NewReader(banner).ReadString('\n') // without an address, New fails
	if n.Client, err = client.New(loopbackURL.FindString(line)); err == nil {
		_, err = n.Info(r.ctx)
	}
	n.startup = time.Since(start)
	if err != nil {
		n.crash()
		return nil, fmt.Errorf("topi serve printed %q: %w", line, err)
	}
	return n, nil
}

// crash kills the node, if it still runs, so that the next start must replay its log.
func (n *node) crash() {
	_ = n.cmd.Process.Kill()
	_ = n.cmd.Wait()
}

// discard ends the node and removes its chain.
func (n *node) discard() error {
	n.crash()
	return os.RemoveAll(n.dir)
}

// memory returns the resident memory (VmRSS) or its peak (VmHWM), in MiB.
func (n *node) memory(field string) (float64, error) {
	var kib float64
	if _, err := fmt.Sscanf(procField(fmt.Sprintf("/proc/%d/status", n.cmd.Process.Pid), field), "%f kB", &kib); err != nil {
		return 0, fmt.Errorf("reading the node's %s from /proc: %w", field, err)
	}
	return kib / 1024, nil
}

// cpu returns the CPU time that the node has taken so far, and 0 for no node.
func (n *node) cpu() (total time.Duration) {
	if n == nil {
		return 0
	}
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", n.cmd.Process.Pid)) // the pattern is valid
	for _, path := range threads {
		var ran time.Duration
		text, _ := os.ReadFile(path) // Go keeps its threads
		_, _ = fmt.Sscan(string(text), &ran)
		total += ran
	}
	return total
}

// disk returns the size of the data directory, in MiB.
func (n *node) disk() (size float64, err error) {
	err = filepath.Walk(n.dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += float64(info.Size()) / mebibyte
		} else if !errors.Is(err, fs.ErrNotExist) { // compacted meanwhile
			return err
		}
		return nil
	})
	return size, err
}

func (r *run) start() error {
	times := make([]time.Duration, size(r, 21, 1))
	for i := range times {
		n, err := r.serve(r.topi, "")
		if err != nil {
			return err
		}
		n.crash()
		times[i] = n.startup
	}
	r.add("start, --memory", median(times).Seconds()*1e3, "ms to the first reply", under(100), "median of %d", len(times))
	return nil
}
