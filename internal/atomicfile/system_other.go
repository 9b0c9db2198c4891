//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

// On Windows a new file takes its permissions from its folder, and a folder cannot be synced.

func inherit(*os.File, fs.FileInfo) {}

func syncFolder(string) error { return nil }
