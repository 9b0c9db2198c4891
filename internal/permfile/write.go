package permfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

// YAML writes the file's keys and accounts. Its tests are left out.
func (f *File) YAML() ([]byte, error) {
	var out bytes.Buffer
	e := yaml.NewEncoder(&out)
	e.SetIndent(2)
	err := e.Encode(f.tree())
	if err == nil {
		err = e.Close()
	}
	if err != nil {
		return nil, err
	}
	return readable(out.Bytes())
}

// JSON is like [File.YAML].
func (f *File) JSON() ([]byte, error) {
	var out bytes.Buffer
	if err := json.Indent(&out, appendJSON(nil, f.tree()), "", "  "); err != nil {
		return nil, err
	}
	return readable(append(out.Bytes(), '\n'))
}

// readable refuses to hand out a file that could not be read back, as when a
// saved account holds what no chain would.
func readable(text []byte) ([]byte, error) {
	if _, err := Parse(text); err != nil {
		return nil, fmt.Errorf("the accounts do not make a valid permission file: %w", err)
	}
	return text, nil
}

func appendJSON(b []byte, n *yaml.Node) []byte {
	switch {
	case n.Tag == "!!str":
		quoted, _ := json.Marshal(n.Value) // a string cannot fail
		return append(b, quoted...)
	case n.Kind == yaml.ScalarNode:
		return append(b, cmp.Or(n.Value, "null")...)
	}
	marks := "[,,]"
	if n.Kind == yaml.MappingNode {
		marks = "{,:}"
	}
	b = append(b, marks[0])
	for i, child := range n.Content {
		if i > 0 {
			b = append(b, marks[1+i%2])
		}
		b = appendJSON(b, child)
	}
	return append(b, marks[3])
}

// ambiguous matches what some YAML reader could take for a number, a date, a boolean or null.
var ambiguous = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[0-9.]|^(?i:y|n|yes|no|on|off|true|false|null)$`)
})

func textNode(text string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	if ambiguous().MatchString(text) {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

func bareNode(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

func numberNode[N uint16 | uint32](n N) *yaml.Node {
	return bareNode(strconv.FormatUint(uint64(n), 10))
}

func mappingNode() *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode} }

// put adds an entry to a mapping and returns its value.
func put(mapping *yaml.Node, key string, value *yaml.Node) *yaml.Node {
	mapping.Content = append(mapping.Content, textNode(key), value)
	return value
}

func (f *File) tree() *yaml.Node {
	root := mappingNode()
	put(root, "version", numberNode[uint32](Version))
	if known, ok := publicchain.ByID(f.Chain); ok {
		put(root, "chain", textNode(known.Alias))
	} else if f.Chain != (antelope.Checksum256{}) {
		put(root, "chain", textNode(f.Chain.String()))
	}
	if f.Dialect != nil {
		put(root, "dialect", textNode(f.Dialect.String()))
	}
	if f.Parameters != (parameters.Known{}) {
		put(root, "parameters", parametersNode(f.Parameters))
	}
	names := map[antelope.PublicKey]string{}
	if len(f.Keys) > 0 {
		keys := put(root, "keys", mappingNode())
		for _, k := range f.Keys {
			names[k.Public] = cmp.Or(names[k.Public], k.Name)
			if k.Throwaway {
				put(keys, k.Name, bareNode("")).Tag = "!!null"
			} else {
				put(keys, k.Name, textNode(k.Public.String())).LineComment = otherSpelling(f.DialectOr(antelope.EOSIO), k.Public)
			}
		}
	}
	accounts := put(root, "accounts", mappingNode())
	for _, a := range f.Accounts {
		put(accounts, a.Name.String(), accountNode(a, func(k antelope.PublicKey) string { return cmp.Or(names[k], k.String()) }))
	}
	return root
}

func accountNode(a Account, spell func(antelope.PublicKey) string) *yaml.Node {
	n := mappingNode()
	if a.Creator != 0 {
		put(n, "created_by", textNode(a.Creator.String()))
	}
	if a.Privileged {
		put(n, "is_privileged", bareNode("true"))
	}
	if a.LinksUnknown {
		put(n, "links_unknown", bareNode("true")).LineComment = "# the source did not show links; a plan keeps those it finds"
	}
	links := map[antelope.Name]*yaml.Node{}
	for _, l := range a.Links {
		links[l.Permission] = cmp.Or(links[l.Permission], &yaml.Node{Kind: yaml.SequenceNode})
		links[l.Permission].Content = append(links[l.Permission].Content, textNode(l.Target()))
	}
	for _, p := range a.TopDown() {
		put(n, p.Name.String(), permissionNode(p, spell, links[p.Name]))
	}
	for _, name := range []antelope.Name{antelope.EOSIO.Any(), antelope.Wire.Any()} {
		if links[name] != nil {
			put(put(n, name.String(), mappingNode()), "links", links[name])
		}
	}
	return n
}

func permissionNode(p authz.Permission, spell func(antelope.PublicKey) string, links *yaml.Node) *yaml.Node {
	factors := words.Factors(p.Authority)
	equal := !slices.ContainsFunc(factors, func(f words.Factor) bool { return f.Weight != 1 })
	single := equal && len(factors) == 1 && p.Authority.Threshold == 1
	if single && links == nil && p.Parent == defaultParent(p.Name) {
		return textNode(factors[0].Text(spell))
	}
	n := mappingNode()
	if p.Name != antelope.Owner && p.Name != antelope.Active {
		put(n, "parent", textNode(p.Parent.String()))
	}
	if !single {
		put(n, "threshold", numberNode(p.Authority.Threshold))
	}
	if equal {
		signers := put(n, "signers", &yaml.Node{Kind: yaml.SequenceNode})
		for _, f := range factors {
			signers.Content = append(signers.Content, textNode(f.Text(spell)))
		}
		if single {
			signers.Style = yaml.FlowStyle
		}
	} else {
		weights := put(n, "weights", mappingNode())
		for _, f := range factors {
			put(weights, f.Text(spell), numberNode(f.Weight))
		}
	}
	if links != nil {
		put(n, "links", links)
	}
	return n
}
