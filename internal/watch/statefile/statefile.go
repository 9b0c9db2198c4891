// Package statefile keeps a watch's state, and the alerts that have yet to be delivered.
//
// Both are in one file, which is replaced at one stroke. So an alert is stored
// together with the state that knows of it, or neither is.
package statefile

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/watch"
)

// Version is the format that this package writes, and the newest that it reads.
const Version = 1

type envelope struct {
	Version int `json:"topi_watch"`
	// Sum is the SHA-256 of Content as it is written.
	Sum     antelope.Checksum256 `json:"sha256"`
	Content json.RawMessage      `json:"content"`
}

// Content is what a file holds.
type Content struct {
	State watch.State `json:"state"`
	// ToPrint and ToPost are the outbox, oldest first.
	ToPrint []watch.Alert `json:"to_print,omitempty"`
	ToPost  []watch.Alert `json:"to_post,omitempty"`
}

// A File is a state file that no other watch can open.
type File struct {
	Content
	path string
	lock io.Closer
}

// Open locks and reads a file, or starts one if there is none. The caller must Close it.
func Open(path string) (*File, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	lock, err := vfs.Default.Lock(path + ".lock")
	if _, unopened := errors.AsType[*fs.PathError](err); unopened {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("another watch is using %s", path)
	}
	f := &File{path: path, lock: lock}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return f, nil
	}
	if err == nil {
		if f.Content, err = decode(text); err != nil {
			err = fmt.Errorf("%s %w", path, err)
		}
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

var errDamaged = errors.New("is damaged, or is not a watch's state. Restore it, or remove it to start afresh: " +
	"what stands is then reported again, and changes of code since the last look are missed")

func decode(text []byte) (c Content, _ error) {
	var e envelope
	err := json.Unmarshal(text, &e)
	if e.Version > Version {
		return c, fmt.Errorf("has format %d, and this topi reads only format %d: use a newer topi", e.Version, Version)
	}
	if err != nil || e.Version < 1 || e.Sum != sha256.Sum256(e.Content) || json.Unmarshal(e.Content, &c) != nil {
		return Content{}, errDamaged
	}
	return c, nil
}

// Queue gives alerts their ids, and adds them to those to print and, if post is set, to those to post.
func (f *File) Queue(alerts []watch.Alert, post bool) {
	for _, a := range alerts {
		a.ID = rand.Text()
		f.ToPrint = append(f.ToPrint, a)
		if post {
			f.ToPost = append(f.ToPost, a)
		}
	}
}

// Drain hands on one of the file's queues in order, and saves after each alert. It stops at the first failure.
func (f *File) Drain(queue *[]watch.Alert, deliver func(watch.Alert) error) (undelivered, unsaved error) {
	for len(*queue) > 0 {
		if err := deliver((*queue)[0]); err != nil {
			return err, nil
		}
		*queue = (*queue)[1:]
		if err := f.Save(); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// Save returns once the content is on the disk.
func (f *File) Save() error {
	content, err := json.Marshal(f.Content)
	var text []byte
	if err == nil {
		text, err = json.Marshal(envelope{Version, sha256.Sum256(content), content})
	}
	if err == nil {
		err = atomicfile.Private.Save(f.path, append(text, '\n'))
	}
	if err != nil {
		return fmt.Errorf("saving the state: %w", err)
	}
	return nil
}

// Close lets another watch open the file.
func (f *File) Close() error { return f.lock.Close() }
