package source

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// KeyName returns the name that a permission file gives a key, or "".
func (s *Source) KeyName(key antelope.PublicKey) string { return s.saved.keyNames[key] }

// KeyText spells a key for people: by its name if it has one, and otherwise as
// the source spells its keys.
func (s *Source) KeyText(key antelope.PublicKey) string {
	if name := s.KeyName(key); name != "" {
		return name
	}
	return s.SpellKey(key)
}

// NamedKey returns the key that a permission file gives a name to.
func (s *Source) NamedKey(name string) (antelope.PublicKey, bool) {
	key, ok := s.saved.namedKeys[name]
	return key, ok
}

// SpellKey gives a key's value as the source spells its keys.
func (s *Source) SpellKey(key antelope.PublicKey) string {
	switch prefix := s.saved.keyPrefix; {
	case prefix == "" || key.Type() != antelope.K1:
		return s.rules.Dialect.FormatKey(key)
	case prefix == "PUB":
		return key.String()
	default:
		// Legacy spellings differ in their first three letters only.
		return prefix + antelope.EOSIO.FormatKey(key)[len(prefix):]
	}
}

// ShortKey is like [Source.KeyText], but shortens a key that has no name.
func (s *Source) ShortKey(key antelope.PublicKey) string {
	if name := s.KeyName(key); name != "" {
		return name
	}
	return words.ShortKey(s.KeyText(key))
}

// ParseKey reads a key's name, or a public key in any spelling.
func (s *Source) ParseKey(text string) (antelope.PublicKey, error) {
	text = strings.TrimSpace(text)
	if key, ok := s.saved.namedKeys[text]; ok {
		return key, nil
	}
	if private, err := antelope.ParsePrivateKey(text); err == nil {
		return antelope.PublicKey{}, fmt.Errorf("that is a private key, which no question needs; its public key is %s", private.Public())
	}
	key, err := antelope.ParsePublicKey(text)
	if err != nil && len(s.saved.namedKeys) > 0 {
		names := slices.Sorted(maps.Keys(s.saved.namedKeys))
		err = fmt.Errorf("%w; nor is it a named key (%s)", err, words.And(names))
	}
	return key, err
}

// notePrefix keeps the files' spelling of keys, as long as they all agree on it.
func (s *saved) notePrefix(prefix string) {
	if prefix == "" || s.mixedPrefixes {
		return
	}
	s.mixedPrefixes = s.keyPrefix != "" && s.keyPrefix != prefix
	s.keyPrefix = prefix
	if s.mixedPrefixes {
		s.keyPrefix = ""
	}
}
