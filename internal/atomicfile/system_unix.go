//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// inherit gives draft the owners and the mode of the file that it replaces, as
// far as this user and the file system allow.
func inherit(draft *os.File, old fs.FileInfo) {
	const group, others = 0o070, 0o007
	mode := old.Mode().Perm()
	owners := old.Sys().(*syscall.Stat_t)
	if err := draft.Chown(-1, int(owners.Gid)); err != nil {
		mode &^= group &^ (mode & others << 3) // another group gets no more than everyone had
	}
	_ = draft.Chmod(mode)
	_ = draft.Chown(int(owners.Uid), -1)
}

// syncFolder passes over a folder that may not be read, and a file system that cannot sync one.
func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err == nil {
		defer folder.Close()
		err = folder.Sync()
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}
