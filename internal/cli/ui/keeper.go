package ui

import (
	"context"
	"fmt"
	"hash/fnv"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/server/web"
	"github.com/topi-auth/topi/internal/source"
)

// A keeper keeps a source fresh. A source fetches each account once, which
// suits a command; a page that stays open must see the chain and the files change.
type keeper struct {
	cmd    *cobra.Command
	flags  *connect.Flags
	origin string
	now    func() time.Time

	mu      sync.Mutex
	src     *source.Source
	renewed time.Time
	stamp   uint64 // of the files that src was read from
}

func newKeeper(cmd *cobra.Command, f *connect.Flags) (k *keeper, err error) {
	k = &keeper{cmd: cmd, flags: f, now: time.Now, stamp: stamp(f.From)}
	if k.src, err = f.Open(cmd); err != nil {
		return nil, err
	}
	var origins []string
	if node := k.src.Client(); node != nil {
		origins = append(origins, node.URL()) // which leaves out any password
	}
	for _, spec := range f.From {
		if spec == "-" {
			origins = append(origins, "standard input")
		} else if !connect.IsURL(spec) {
			origins = append(origins, filepath.Base(spec))
		}
	}
	k.origin = strings.Join(origins, ", ")
	return k, nil
}

func (k *keeper) open(r *http.Request) (web.Site, func(), error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.now().Sub(k.renewed) >= limits.PageFreshness {
		if err := k.renew(r.Context()); err != nil {
			return web.Site{}, nil, err
		}
		k.renewed = k.now()
	}
	return web.Site{Source: k.src, Node: k.src.Client(), Origin: k.origin}, func() {}, nil
}

func (k *keeper) renew(ctx context.Context) error {
	if now := stamp(k.flags.From); now != k.stamp {
		src, err := k.flags.Open(k.cmd)
		if err != nil {
			return err
		}
		k.src, k.stamp = src, now
	}
	o, err := k.flags.Options(k.cmd)
	if err != nil {
		return err
	}
	o.Node = k.src.Client() // with its open connections
	src, err := k.src.Renew(ctx, o)
	if err == nil {
		k.src = src
	}
	return err
}

// stamp changes when any of the files does. It is constant if one of them, such as a pipe, cannot be read again.
func stamp(specs []string) uint64 {
	if slices.ContainsFunc(specs, readOnce) {
		return 0
	}
	h := fnv.New64a()
	note := func(path string) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			fmt.Fprintln(h, path, info.Size(), info.ModTime().UnixNano())
		}
	}
	for _, spec := range specs {
		note(spec)
		// What cannot be walked is not a folder, or is reported when it is read.
		_ = filepath.WalkDir(spec+string(filepath.Separator), func(path string, _ fs.DirEntry, _ error) error {
			note(path)
			return nil
		})
	}
	return h.Sum64()
}

func readOnce(spec string) bool {
	info, err := os.Stat(spec)
	return spec == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}
