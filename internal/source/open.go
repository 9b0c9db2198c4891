package source

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
)

// Options say what [Open] reads.
type Options struct {
	Node *client.Client // may be nil
	// Files are files, folders, or "-" for Stdin. Their accounts take the place
	// of the node's, and those of a later one the place of an earlier one's.
	// Without a node, one may be a snapshot, whose accounts all others replace.
	Files          []string
	Stdin          io.Reader
	ParentsSatisfy bool // forces that rule on

	// The rest may be left out.

	// Chain is the chain that the files' accounts are on, whatever they say. A node must serve it.
	Chain antelope.Checksum256
	Warn  func(string) // told what was skipped or replaced, and of a stale node
	// Progress is told how many bytes of a file have been read. In a folder it
	// is told the number of accounts so far, and a total of 0.
	Progress func(done, total int64)
	Advice   string // see [remote.NoAnswer]
	// Extent says how much of a snapshot is needed. To ask for more is an error.
	Extent snapshot.Extent
	// Spilling is called before a snapshot is read, which may make temporary files.
	Spilling func()
	// Divert is handed a snapshot, unread and to be closed, which is then no part of the source.
	Divert func(*input.Stream)
}

// Open returns a source for the request of ctx, with no limit on its work. A node
// that cannot be reached is no error here: its accounts are unknown. If it
// may have a snapshot, the caller must [Source.Close] it.
func Open(ctx context.Context, o Options) (*Source, error) {
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	l := &loader{Options: o, saved: newSaved(o.Warn), dialects: map[antelope.Dialect]int{}}
	defer func() {
		if l.snapshot != nil {
			l.snapshot.Close()
		}
	}()
	for i, spec := range o.Files {
		if slices.Contains(o.Files[:i], spec) {
			continue
		}
		if err := l.load(spec); err != nil {
			return nil, err
		}
	}
	s := &Source{saved: l.saved, chosen: o.Chain != antelope.Checksum256{}}
	if l.snapshot != nil && o.Divert != nil {
		o.Divert(l.snapshot)
		l.snapshot = nil
	}
	if l.snapshot != nil {
		if err := l.hold(ctx, s); err != nil {
			return nil, err
		}
	} else if o.Node == nil {
		s.rules.Dialect = l.dialect()
		l.state(s)
	}
	fresh, err := s.Renew(ctx, o)
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if note := fresh.Staleness(); note != "" {
		o.Warn(note)
	}
	return fresh, nil
}

// Renew is like [Open], but keeps the files' accounts and reads only the node afresh.
func (s *Source) Renew(ctx context.Context, o Options) (*Source, error) {
	fresh := s.For(ctx, analysis.Unlimited)
	if o.Node != nil {
		fresh.node = newNode(ctx, o)
		fresh.backend, fresh.contracts = fresh.node, &contractReads{}
		d := fresh.node.describe()
		fresh.id, fresh.known, fresh.topi, fresh.head = d.ID, d.Known, d.topi, d.head
		fresh.impersonates = d.Impersonates
		fresh.rules = authz.Rules{Dialect: d.Dialect, ParentsSatisfy: d.ParentsSatisfy}
		if s.chosen && d.ID != o.Chain && d.ID != (antelope.Checksum256{}) {
			return nil, fmt.Errorf("%s serves the chain %s, not %s", o.Node.URL(), publicchain.Name(d.ID), publicchain.Name(o.Chain))
		}
	}
	fresh.rules.ParentsSatisfy = fresh.rules.ParentsSatisfy || o.ParentsSatisfy
	return fresh, ctx.Err()
}

// A loader gathers what files hold.
type loader struct {
	Options
	saved      *saved
	size       int // of the file being read
	inFolder   bool
	batch      []*record                // the accounts of the spec being read
	dialects   map[antelope.Dialect]int // how many accounts give each away
	snapshot   *input.Stream            // nil unless one of the files is one
	statements []statement              // of the permission files, in order
}

func (l *loader) load(spec string) error {
	l.batch, l.inFolder = nil, false
	kept := l.snapshot
	var err error
	if info, statErr := os.Stat(spec); spec != "-" && statErr == nil && info.IsDir() {
		l.inFolder = true
		err = l.loadFolder(spec)
	} else if err = l.loadFile(spec); errors.Is(err, fs.ErrNotExist) && looksLikeHost(spec) {
		err = fmt.Errorf("%w; a node's URL starts with http:// or https://", err)
	}
	if err != nil || l.snapshot != kept {
		return err
	}
	if len(l.batch) == 0 {
		return fmt.Errorf("%s: it holds no accounts", input.Name(spec))
	}
	l.saved.add(l.batch)
	return nil
}

// extensions are those of the files that are read from a folder.
var extensions = []string{".json", ".jsonl", ".ndjson", ".yaml", ".yml"}

func hasExtension(path string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

func looksLikeHost(spec string) bool {
	return !hasExtension(spec) && !strings.ContainsAny(spec, `/\`) && strings.ContainsAny(spec, ".:")
}

func (l *loader) loadFolder(root string) error {
	// The separator makes the walk enter a root that is a symbolic link.
	root = filepath.Clean(root) + string(filepath.Separator)
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		ignored := path != root && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules")
		switch {
		case entry.IsDir() && ignored:
			return filepath.SkipDir
		case entry.IsDir() || ignored || !hasExtension(path):
			return nil
		}
		before := len(l.batch)
		if err = l.loadFile(path); (errors.Is(err, errNotAccount) || errors.Is(err, errNotPermissions)) && len(l.batch) == before {
			l.Warn(fmt.Sprintf("skipped %v", err))
			return nil
		}
		return err
	})
}

// loadFile is the one place that decides what kind of file it has.
func (l *loader) loadFile(path string) error {
	file, err := input.Open(path, l.Stdin)
	if err != nil {
		return err
	}
	if !l.inFolder && snapshot.Is(file.Head) {
		return l.keep(file)
	}
	defer file.Close()
	err = l.loadText(file, path)
	if err != nil && !l.inFolder && file.Binary() {
		return fmt.Errorf("%s: it is neither text nor a snapshot of nodeos", file.Name)
	}
	return err
}

func (l *loader) loadText(file *input.Stream, path string) error {
	text, err := file.Text()
	if err != nil {
		return err
	}
	load := l.loadReplies
	if permfile.Is(text) {
		load = l.loadPermissions
	} else if isYAML(path) {
		load = l.loadOtherYAML
	}
	if err := load(text, file.Name); err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	return nil
}
