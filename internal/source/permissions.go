package source

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/permfile"
)

// errNotPermissions adds no words to the error that it marks.
var errNotPermissions = errors.New("")

func isYAML(path string) bool {
	ext := strings.ToLower(filepath.Ext(path))
	return ext == ".yaml" || ext == ".yml"
}

// loadPermissions reads the accounts and keys of a permission file.
func (l *loader) loadPermissions(text []byte, origin string) error {
	f, err := permfile.ParseFrom(origin, text)
	if err != nil {
		return err
	}
	for _, a := range f.Accounts {
		l.batch = append(l.batch, &record{account: a.Account, linksKnown: !a.LinksUnknown, origin: origin, lines: f.Lines})
	}
	if f.Dialect != nil {
		l.dialects[*f.Dialect] += len(f.Accounts)
	}
	l.statements = append(l.statements, statementOf(f))
	l.saved.nameKeys(f)
	return nil
}

// loadOtherYAML reads YAML that does not look like a permission file. It may be
// a damaged one, whose fault is worth naming, or something else that a folder holds.
func (l *loader) loadOtherYAML(text []byte, origin string) error {
	if err := l.loadPermissions(text, origin); err != nil {
		return fmt.Errorf("%w%w", err, errNotPermissions)
	}
	return nil
}

// nameKeys takes a file's names for keys. Where files give one name to
// different keys the later wins, and the earlier key is shown in full.
func (s *saved) nameKeys(f *permfile.File) {
	for _, k := range f.Keys {
		if old, ok := s.namedKeys[k.Name]; ok && old != k.Public && s.keyNames[old] == k.Name {
			delete(s.keyNames, old)
		}
		s.namedKeys[k.Name] = k.Public
		if s.keyNames[k.Public] == "" {
			s.keyNames[k.Public] = k.Name
		}
	}
	s.throwaways = append(s.throwaways, f.Throwaways()...)
}

// withKeyNames returns the source with a file's names for keys.
func (s *Source) withKeyNames(f *permfile.File) *Source {
	named, saved := *s, *s.saved
	saved.keyNames, saved.namedKeys = maps.Clone(saved.keyNames), maps.Clone(saved.namedKeys)
	saved.throwaways = slices.Clip(saved.throwaways)
	saved.nameKeys(f)
	named.saved = &saved
	return &named
}

// Throwaways returns the throw-away keys that accounts from permission files hold.
func (s *Source) Throwaways() []permfile.Key { return s.saved.throwaways }
