//go:build unix

package store

import (
	"io/fs"
	"os"
	"syscall"
)

// ownedByUser matters where all users share one place for temporary files.
func ownedByUser(entry fs.DirEntry) bool {
	info, err := entry.Info()
	return err == nil && int(info.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}
