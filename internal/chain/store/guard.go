package store

import (
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// How the names of Pebble's files start and end.
const (
	markerPrefix  = "marker."
	optionsPrefix = "OPTIONS-"
	tableSuffix   = ".sst"
)

// guardFS keeps write errors from Pebble, which answers them by ending the
// process or by retrying without end. The first one stops the store, and the
// goroutine that met it never returns: to the files it is as if the process
// had died there, which Pebble recovers from, while readers carry on.
type guardFS struct {
	vfs.FS
	store *Store
}

// do runs one operation that changes files.
func (g guardFS) do(op func() error) {
	if g.store.Err() == nil {
		err := op()
		if err == nil {
			return
		}
		_ = g.store.stop(err)
	}
	select {}
}

func (g guardFS) file(open func() (vfs.File, error)) (f vfs.File, _ error) {
	g.do(func() (err error) { f, err = open(); return err })
	return guardFile{f, g}, nil
}

// beforeMarker syncs the directory before a marker file comes or goes. To
// change manifests Pebble creates one, creates its marker and removes the old
// marker, and only then syncs. A power cut could keep a later step without an
// earlier one, and the database would not open.
func (g guardFS) beforeMarker(name string) {
	if strings.HasPrefix(g.PathBase(name), markerPrefix) {
		g.do(func() error { return syncDir(g.FS, g.PathDir(name)) })
	}
}

// Open shows Pebble an empty file in place of the options that it saved. They
// have no checksum and never differ in what it compares, so reading them could
// only turn harmless damage into a refusal.
func (g guardFS) Open(name string, opts ...vfs.OpenOption) (vfs.File, error) {
	if strings.HasPrefix(g.PathBase(name), optionsPrefix) {
		return vfs.NewMemFile(nil), nil
	}
	return g.FS.Open(name, opts...)
}

// List sorts the names. Of two markers with one number Pebble takes the first that
// is listed, and the manifest that was examined must be the one that is then opened.
func (g guardFS) List(dir string) ([]string, error) {
	names, err := g.FS.List(dir)
	slices.Sort(names)
	return names, err
}

func (g guardFS) Create(name string, c vfs.DiskWriteCategory) (vfs.File, error) {
	g.beforeMarker(name)
	return g.file(func() (vfs.File, error) { return g.FS.Create(name, c) })
}

func (g guardFS) ReuseForWrite(old, name string, c vfs.DiskWriteCategory) (vfs.File, error) {
	return g.file(func() (vfs.File, error) { return g.FS.ReuseForWrite(old, name, c) })
}

func (g guardFS) OpenDir(name string) (vfs.File, error) {
	f, err := g.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return guardFile{f, g}, nil
}

func (g guardFS) Rename(old, name string) error {
	g.do(func() error { return g.FS.Rename(old, name) })
	return nil
}

func (g guardFS) Remove(name string) error {
	g.beforeMarker(name)
	g.do(func() error { return nil })
	return g.FS.Remove(name) // Pebble copes with a file that stays
}

func (g guardFS) Unwrap() vfs.FS { return g.FS }

type guardFile struct {
	vfs.File
	fs guardFS
}

func (f guardFile) Write(p []byte) (n int, _ error) {
	f.fs.do(func() (err error) { n, err = f.File.Write(p); return err })
	return n, nil
}

func (f guardFile) Sync() error {
	f.fs.do(f.File.Sync)
	return nil
}

func (f guardFile) SyncData() error {
	f.fs.do(f.File.SyncData)
	return nil
}

func (f guardFile) SyncTo(length int64) (full bool, _ error) {
	f.fs.do(func() (err error) { full, err = f.File.SyncTo(length); return err })
	return full, nil
}

// unlessStopped runs op, which may write and so may never return, and waits
// for it only until the store stops.
func (s *Store) unlessStopped(op func() error) error {
	if err := s.Err(); err != nil {
		return err
	}
	result := make(chan error, 1)
	go func() { result <- op() }()
	select {
	case err := <-result:
		return err
	case <-s.stopped:
		return s.Err()
	}
}
