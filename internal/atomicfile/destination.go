package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// A destination is what a path leads to.
type destination struct {
	path   string      // with no symbolic link in it
	old    fs.FileInfo // nil if there is no file yet
	stream bool
}

func (o Options) find(path string) (destination, error) {
	// The system follows the links first, so one that it forbids, or a loop, ends here.
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return destination{}, err
	}
	if old != nil && !old.Mode().IsRegular() {
		return o.stream(old)
	}
	if _, err := os.Lstat(path); err == nil && o.New {
		return destination{}, fs.ErrExist
	}
	target, err := followLinks(path)
	switch {
	case err != nil:
		return destination{}, err
	case isDescriptor(target) && old == nil:
		return destination{}, fs.ErrNotExist
	case isDescriptor(target):
		return o.stream(old)
	case old != nil && !o.Private:
		err = mayWrite(target)
	}
	return destination{path: target, old: old}, err
}

func (o Options) stream(old fs.FileInfo) (destination, error) {
	if !o.OrStream || old.IsDir() {
		return destination{}, ErrNotOrdinary
	}
	return destination{stream: true}, nil
}

// followLinks returns the name at the end of path's links, where there may be
// no file yet. It stops at a descriptor: whoever holds that open would not see
// a new file under the old one's name.
func followLinks(path string) (string, error) {
	const mostLinks = 255
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		next, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil
		}
		if !filepath.IsAbs(next) {
			next = folder + string(filepath.Separator) + next // Join would take "link/.." for nothing
		}
		path = next
	}
	return "", errors.New("too many symbolic links")
}

var isDescriptor = regexp.MustCompile(`^(/dev|/proc/\d+(/task/\d+)?)/fd/\d+$`).MatchString

// mayWrite refuses a read-only file, which a rename would replace all the same.
func mayWrite(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}
