package permfile

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// isQuorum reports whether a value is written as M of N. A key may be named 2-of-3.
func (p *parser) isQuorum(n *yaml.Node) bool {
	if n == nil || resolve(n).Kind != yaml.ScalarNode {
		return false
	}
	text := strings.TrimSpace(resolve(n).Value)
	_, isKey := p.keys[text]
	return !isKey && words.IsQuorum(text)
}

func (p *parser) quorum(n *yaml.Node) antelope.Authority {
	text := p.text(n, "M of N")
	p.refuseSecret(n, text)
	a, err := words.ParseQuorum(text, func(word string) (words.Member, error) { return p.member(n, word) })
	const cutShort = 3 // words, as in "2 of alice"
	if err != nil && resolve(n).Style == 0 && len(words.Split(text)) == cutShort {
		err = fmt.Errorf("%w; between { and } it needs quotes, since YAML ends it at the first comma", err)
	}
	p.check(n, err)
	return a
}

// member reads a word of M of N. One that could be a key's name or an account is never guessed at.
func (p *parser) member(n *yaml.Node, word string) (words.Member, error) {
	key, isKey := p.keys[word]
	name, notName := antelope.ParseName(word)
	isAccount := notName == nil && p.file.Lines[place{account: name}] != 0
	switch {
	case isKey && isAccount:
		return words.Member{}, fmt.Errorf("%s names both a key and an account; write %[1]s@active for the account, or rename the key", word)
	case isKey:
		return words.Member{Key: key}, nil
	case isAccount || strings.Contains(word, "@"):
	case isPublicKey(word) || notName != nil:
		return words.Member{Key: p.key(&yaml.Node{Kind: yaml.ScalarNode, Value: word, Line: n.Line, Column: n.Column}, word)}, nil
	default:
		if near := nearest(word, p.keyNames()); near != "" {
			return words.Member{}, fmt.Errorf("no key is named %s; did you mean %q? For the account, write %[1]s@active", word, near)
		}
	}
	level, err := words.ParseLevel(word)
	p.noteWire(level.Permission == antelope.Wire.Code())
	return words.Member{Level: level}, err
}
