//go:build !unix

package store

import "io/fs"

// ownedByUser is true, since each user has a place of their own for temporary files.
func ownedByUser(fs.DirEntry) bool { return true }
