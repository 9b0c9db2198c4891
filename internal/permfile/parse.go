package permfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

var fileFields = []string{"version", "dialect", "chain", "parameters", "keys", "accounts", "people", "invariants", "tests", "$schema"}

// A parser builds a [File].
type parser struct {
	reader
	file File
	keys map[string]antelope.PublicKey
}

// Parse reads a permission file, however it was saved. An error that has a
// place in the text is an [*Error], or at least starts like one.
func Parse(data []byte) (*File, error) {
	f, err := parse(data)
	if err != nil {
		text, _ := input.Text(data)
		return nil, cmp.Or(input.Drawing(text), err)
	}
	return f, nil
}

func parse(data []byte) (*File, error) {
	root, err := document(data)
	if err != nil {
		return nil, err
	}
	p := &parser{file: File{Lines: Lines{}}, keys: map[string]antelope.PublicKey{}}
	entries := p.entries(root, `a permission file, which starts with "version: 1"`)
	// The version comes first, since a newer format may have other fields.
	for _, e := range entries {
		if e.text == "version" && p.number(e.value, "the format's version", 1, math.MaxUint32) > Version {
			p.fail(e.value, "the file has format version %s and this topi reads up to %d: use a newer topi", resolve(e.value).Value, Version)
		}
		if isReply(e) {
			p.fail(root, "this is a node's reply, not a permission file; 'topi export' makes one from it")
		}
	}
	fields := p.only(entries, fileFields)
	if fields["version"] == nil {
		p.fail(root, `the field "version" is missing; start the file with "version: %d"`, Version)
	}
	p.readChain(fields["chain"], fields["dialect"])
	p.readParameters(fields["parameters"])
	p.readKeys(fields["keys"])
	p.readAccounts(fields["accounts"])
	p.readPolicy(fields["people"], fields["invariants"])
	if len(p.file.Accounts)+len(p.file.Policy.Invariants) == 0 && isNull(fields["tests"]) {
		p.fail(root, `the file has neither "accounts" nor "tests" nor "invariants"`)
	}
	for _, n := range p.list(fields["tests"], "tests") {
		p.file.Tests = append(p.file.Tests, p.readTest(n))
	}
	if p.err != nil {
		return nil, p.err
	}
	return &p.file, nil
}

// isReply recognises the member of a get_account reply that names the account, also inside Hyperion's "account".
func isReply(e entry) bool {
	const name = "account_name"
	return e.text == name || e.text == "account" && slices.ContainsFunc(e.value.Content, func(n *yaml.Node) bool { return n.Value == name })
}

var dialects = []string{antelope.EOSIO.String(), antelope.Proton.String(), antelope.Wire.String(), antelope.WireCurrent.String()}

func (p *parser) readChain(chain, dialect *yaml.Node) {
	if dialect != nil {
		d, err := antelope.ParseDialect(p.oneOf(dialect, dialects...))
		p.check(dialect, err)
		p.file.Dialect = &d
	}
	if chain == nil {
		return
	}
	id, err := publicchain.ParseID(p.text(chain, "a chain's name or id"))
	p.check(chain, err)
	p.file.Chain = id
	if known, ok := publicchain.ByID(id); ok {
		if p.file.Dialect != nil && *p.file.Dialect == antelope.WireCurrent && known.Dialect == antelope.Wire {
			return // an id does not say which Wire its chain runs now
		}
		if p.file.Dialect != nil && *p.file.Dialect != known.Dialect {
			p.fail(dialect, "the dialect of %s is %s", known.Name, known.Dialect)
		}
		p.file.Dialect = &known.Dialect
	}
}

// noteWire settles the dialect, unless it is stated, on seeing what only Wire has.
func (p *parser) noteWire(seen bool) {
	if seen && p.file.Dialect == nil {
		p.file.Dialect = new(antelope.Wire)
	}
}

var keyName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN][\pL\pN._-]*$`) })

// checkName refuses what cannot be the name of a key or a person.
func (p *parser) checkName(e entry, what string) {
	p.refuseSecret(e.key, e.text)
	if len(e.text) > limits.KeyNameLength || !keyName().MatchString(e.text) {
		p.fail(e.key, "%s cannot name %s: use up to %d letters, digits, '.', '_' and '-', then a colon and a space",
			shape(e.key), what, limits.KeyNameLength)
	}
}

func (p *parser) readKeys(n *yaml.Node) {
	for _, e := range p.entries(n, "names with their public keys") {
		p.checkName(e, "a key")
		if isNull(e.value) {
			p.throwaway(e.text)
		} else {
			key := Key{Name: e.text, Public: p.publicKey(e.value, p.text(e.value, "a public key"))}
			p.addKey(key)
			if spellsAnother(e.value.LineComment, key.Public) {
				p.file.Miscommented = append(p.file.Miscommented, key)
			}
		}
	}
}

func (p *parser) addKey(k Key) {
	p.keys[k.Name] = k.Public
	p.file.Keys = append(p.file.Keys, k)
}

// throwaway returns the key with this name, which is a new throw-away key if there is none.
func (p *parser) throwaway(name string) antelope.PublicKey {
	if _, ok := p.keys[name]; !ok && p.err == nil {
		p.addKey(Key{Name: name, Public: ThrowawayKey(name).Public(), Throwaway: true})
	}
	return p.keys[name]
}

func (p *parser) publicKey(n *yaml.Node, text string) antelope.PublicKey {
	key, err := antelope.ParsePublicKey(text)
	if err != nil {
		p.refuseSecret(n, text)
		p.check(n, err)
	}
	p.noteWire(strings.HasPrefix(text, "SYS") || !antelope.EOSIO.Supports(key.Type()))
	return key
}

// isPublicKey reports whether a text that names no key is meant as one.
func isPublicKey(text string) bool {
	return len(text) > limits.KeyNameLength || strings.HasPrefix(text, "PUB_")
}

func (p *parser) keyNames() []string {
	return words.Each(p.file.Keys, func(k Key) string { return k.Name })
}

// key reads a key's name or a public key.
func (p *parser) key(n *yaml.Node, text string) antelope.PublicKey {
	if key, ok := p.keys[text]; ok || p.err != nil {
		return key
	}
	if isPublicKey(text) {
		return p.publicKey(n, text)
	}
	p.refuseSecret(n, text)
	names := p.keyNames()
	_, notName := antelope.ParseName(text)
	isAccount := slices.ContainsFunc(p.file.Accounts, func(a Account) bool { return a.Name.String() == text })
	switch {
	case !isAccount && nearest(text, names) != "" || strings.Contains(text, ":"):
		p.fail(n, "no key is named %s; %s", shape(n), advice(text, names))
	case notName == nil:
		p.fail(n, `no key is named %s; add it under "keys", or write %s@active for the account`, shape(n), text)
	default:
		p.fail(n, `no key is named %s; add it under "keys"`, shape(n))
	}
	return antelope.PublicKey{}
}
