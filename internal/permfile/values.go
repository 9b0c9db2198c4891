package permfile

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/secret"
)

// A reader takes values out of a document. It keeps the first error and returns
// zero values from then on. Scalars are read as they were typed, never as YAML
// would interpret them, which is why 12345, no and 1e5 stay names.
type reader struct {
	err *Error
}

func (r *reader) fail(n *yaml.Node, format string, args ...any) {
	if r.err == nil {
		r.err = errorAt(n, format, args...)
	}
}

func (r *reader) check(n *yaml.Node, err error) {
	if err != nil {
		r.fail(n, "%v", err)
	}
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// isNull reports whether a value is absent or empty.
func isNull(n *yaml.Node) bool {
	if n == nil {
		return true
	}
	n = resolve(n)
	return n.Kind == yaml.ScalarNode && n.Style == 0 && (n.Value == "" || n.Value == "~" || n.Value == "null")
}

// shape says what a value is, for a message.
func shape(n *yaml.Node) string {
	switch n = resolve(n); {
	case n.Kind == yaml.MappingNode:
		return "a mapping"
	case n.Kind == yaml.SequenceNode:
		return "a list"
	case strings.TrimSpace(n.Value) == "":
		return "nothing"
	}
	return strconv.Quote(brief(n.Value))
}

// brief shortens users' text for a message.
func brief(text string) string {
	const most = 60
	if short := []rune(secret.Redact(text[:min(len(text), 8*most)])); len(short) > most {
		return string(short[:most]) + "…"
	}
	return secret.Redact(text)
}

// text reads a scalar that is not empty. what says what is expected.
func (r *reader) text(n *yaml.Node, what string) string {
	text := strings.TrimSpace(resolve(n).Value)
	if resolve(n).Kind != yaml.ScalarNode || text == "" {
		r.fail(n, "expected %s, found %s", what, shape(n))
	}
	if r.err != nil {
		return ""
	}
	return text
}

// title reads a name in free text, which may be absent.
func (r *reader) title(n *yaml.Node, what string) string {
	if n == nil {
		return ""
	}
	text := r.text(n, what)
	r.refuseSecret(n, text)
	return text
}

func (r *reader) name(n *yaml.Node, what string) antelope.Name {
	text := r.text(n, what)
	r.refuseSecret(n, text)
	name, err := antelope.ParseName(text)
	r.check(n, err)
	return name
}

func (r *reader) level(n *yaml.Node) antelope.Level {
	text := r.text(n, "a permission such as alice@active")
	r.refuseSecret(n, text)
	level, err := antelope.ParseLevel(text)
	r.check(n, err)
	return level
}

// refuseSecret stops at a private key, before any message can quote a part of it.
func (r *reader) refuseSecret(n *yaml.Node, text string) {
	const shortest = 27 // of what Redact withholds; saves looking at most texts
	if len(text) < shortest || secret.Redact(text) == text {
		return
	}
	if key, err := antelope.ParsePrivateKey(text); err == nil {
		r.fail(n, "this is a private key, which must never be in a permission file; its public key is %s", key.Public())
	}
	r.fail(n, "this looks like a private key, which must never be in a permission file")
}

func (r *reader) number(n *yaml.Node, what string, least, most uint64) uint64 {
	// Programs that have only floating-point numbers write 2.0.
	v, err := strconv.ParseUint(strings.TrimSuffix(r.text(n, what), ".0"), 10, 64)
	if err != nil || v < least || v > most {
		r.fail(n, "expected %s, a whole number from %d to %d, found %s", what, least, most, shape(n))
	}
	return v
}

func (r *reader) flag(n *yaml.Node) bool {
	return n != nil && r.oneOf(n, "true", "false") == "true"
}

func (r *reader) oneOf(n *yaml.Node, choices ...string) string {
	text := strings.ToLower(r.text(n, "one of "+strings.Join(choices, ", ")))
	if !slices.Contains(choices, text) {
		r.fail(n, "%s is not known here; %s", shape(n), advice(text, choices))
	}
	return text
}

// list reads a list, or one scalar as a list of one.
func (r *reader) list(n *yaml.Node, what string) []*yaml.Node {
	switch {
	case isNull(n) || r.err != nil:
		return nil
	case resolve(n).Kind == yaml.ScalarNode:
		return []*yaml.Node{n}
	case resolve(n).Kind == yaml.MappingNode:
		r.fail(n, "expected a list of %s, found a mapping", what)
		return nil
	}
	return resolve(n).Content
}

// An entry is a key of a mapping and its value.
type entry struct {
	text       string
	key, value *yaml.Node
}

// entries reads a mapping, with what "<<" merges into it. No key may be there twice.
func (r *reader) entries(n *yaml.Node, what string) []entry {
	if isNull(n) || r.err != nil {
		return nil
	}
	if resolve(n).Kind != yaml.MappingNode {
		r.fail(n, "expected %s, found %s", what, shape(n))
		return nil
	}
	content := resolve(n).Content
	list := make([]entry, 0, len(content)/2)
	seen := make(map[string]*yaml.Node, len(content)/2)
	var merged []*yaml.Node
	for pair := range slices.Chunk(content, 2) {
		e := entry{r.text(pair[0], "a name"), pair[0], pair[1]}
		if first := seen[e.text]; first != nil {
			r.fail(e.key, "%s is given twice, first at line %d", shape(e.key), first.Line)
		}
		seen[e.text] = e.key
		switch {
		case e.text != "<<":
			list = append(list, e)
		case resolve(e.value).Kind == yaml.SequenceNode:
			merged = resolve(e.value).Content
		default:
			merged = []*yaml.Node{e.value}
		}
	}
	for _, other := range merged {
		for _, e := range r.entries(other, what) {
			if seen[e.text] == nil {
				seen[e.text], list = e.key, append(list, e)
			}
		}
	}
	return list
}

// fields reads a mapping that has no keys but the known ones.
func (r *reader) fields(n *yaml.Node, what string, known []string) map[string]*yaml.Node {
	return r.only(r.entries(n, what), known)
}

func (r *reader) only(entries []entry, known []string) map[string]*yaml.Node {
	values := make(map[string]*yaml.Node, len(entries))
	for _, e := range entries {
		if !slices.Contains(known, e.text) {
			r.fail(e.key, "unknown field %s; %s", shape(e.key), advice(e.text, known))
		}
		values[e.text] = e.value
	}
	return values
}
