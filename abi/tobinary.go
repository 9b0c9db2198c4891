package abi

import (
	"strings"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// AppendBinary reads text as the JSON of a value of type typ and adds its
// binary form to dst. On an error it returns dst as it was, and an [*Error] if
// the value does not fit the type.
func (a *ABI) AppendBinary(dst []byte, typ string, text []byte) ([]byte, error) {
	p, err := a.pack(dst, typ, text)
	if err != nil {
		return dst, err
	}
	return p.out, nil
}

func (a *ABI) pack(dst []byte, typ string, text []byte) (*packer, error) {
	n, err := a.lookup(typ)
	if err != nil {
		return nil, err
	}
	if len(text) > limits.ABIJSONBytes {
		return nil, fault.Pack.Errorf("the JSON is larger than %d MiB", limits.ABIJSONBytes>>20)
	}
	t, err := newTape(text)
	if err != nil {
		return nil, fault.ParseError.Errorf("the data is not JSON: %w", err)
	}
	p := &packer{tape: t, out: dst, end: len(dst) + limits.ABIBinaryBytes}
	if f := p.value(n, 0, place{depth: 2, last: true}); f != nil {
		return nil, f.from(typ)
	}
	return p, nil
}

// A packer turns JSON into binary.
type packer struct {
	*tape
	out   []byte
	end   int // the longest that out may grow
	steps int
}

// A place says where a value stands in the whole.
type place struct {
	depth int
	last  bool // nothing follows, so binary extensions may be left out
}

func (at place) deeper(last bool) place { return place{at.depth + 1, at.last && last} }

// value packs value v of the tape.
func (p *packer) value(n *node, v int, at place) (f *failure) {
	if f := p.step(at, 1); f != nil {
		return f
	}
	p.values[v].packed = true
	switch n.kind {
	case builtinKind:
		f = p.builtin(n.builtin, v)
	case structKind:
		f = p.structure(n, v, at)
	case variantKind:
		f = p.variant(n, v, at)
	case listKind, fixedKind:
		f = p.items(n, v, at)
	case optionalKind:
		if p.first(v) == 'n' {
			p.out = append(p.out, 0)
		} else {
			p.out = append(p.out, 1)
			f = p.value(n.elem, v, place{inside(n.elem, at.depth), at.last})
		}
	}
	if f == nil && len(p.out) > p.end {
		return fail(fault.Pack, "the data would be over %d bytes", limits.ABIBinaryBytes)
	}
	return f
}

func (p *packer) step(at place, steps int) *failure {
	if at.depth >= limits.ABINesting {
		return tooDeep()
	}
	p.steps += steps
	if p.steps > limits.ABISteps {
		return fail(fault.Pack, "the value has more than %d parts", limits.ABISteps)
	}
	return nil
}

func (p *packer) expected(what string, v int) *failure {
	return fail(fault.Pack, "expected %s, found %s", what, p.describe(v))
}

func (p *packer) builtin(b *builtin, v int) *failure {
	if b.asStruct != nil {
		return p.structure(b.asStruct, v, place{})
	}
	if c := p.first(v); c == '{' || c == '[' || c == 'n' {
		return p.expected(b.name, v)
	}
	out, err := b.pack(p.out, p.scalar(v))
	if err != nil {
		return fail(fault.Pack, "%w", err)
	}
	p.out = out
	return nil
}

func (p *packer) items(n *node, v int, at place) *failure {
	switch {
	case p.first(v) != '[':
		return p.expected("an array", v)
	case n.kind == listKind:
		p.out = appendCount(p.out, p.count(v))
	case p.count(v) != n.size:
		return fail(fault.Pack, "expected %d items, found %d", n.size, p.count(v))
	}
	for i, item := 0, v+1; i < p.count(v); i, item = i+1, p.next(item) {
		if f := p.value(n.elem, item, place{depth: inside(n.elem, at.depth)}); f != nil {
			return f.inItem(i)
		}
	}
	return nil
}

func (p *packer) variant(n *node, v int, at place) *failure {
	if p.first(v) != '[' || p.count(v) != 2 || p.first(v+1) != '"' {
		return fail(fault.Pack, `a variant is written ["type", value]; its types are %s`, names(n.members))
	}
	name := string(p.scalar(v + 1))
	tag, ok := n.cases[name]
	if !ok {
		return fail(fault.Pack, `"%s" is not among the variant's types: %s`, show(name), names(n.members))
	}
	p.out = appendCount(p.out, tag)
	if f := p.value(n.members[tag].typ, v+2, at.deeper(true)); f != nil {
		return f.inCase(name)
	}
	return nil
}

func (p *packer) structure(n *node, v int, at place) *failure {
	switch {
	case p.first(v) == '{':
		return p.named(n, p.object(v), at)
	case p.first(v) != '[':
		return p.expected("an object or an array", v)
	case n.elem != nil:
		return fail(fault.Pack, "a struct with a base must be written as an object, not an array")
	case p.count(v) > len(n.members):
		return fail(fault.Pack, "found %d values for %d fields: %s", p.count(v), len(n.members), names(n.members))
	}
	item := v + 1
	for i := range n.members {
		m := &n.members[i]
		if i == p.count(v) {
			if m.extension && at.last {
				break
			}
			return missing(n, m)
		}
		if f := p.value(m.typ, item, at.deeper(i == len(n.members)-1)); f != nil {
			return f.inField(m.name)
		}
		item = p.next(item)
	}
	return nil
}

// named packs a struct from an object.
func (p *packer) named(n *node, o object, at place) *failure {
	if f := p.step(at, 1); f != nil {
		return f
	}
	if n.elem != nil {
		if f := p.named(n.elem, o, at.deeper(false)); f != nil {
			return f
		}
	}
	var skipped *member
	for i := range n.members {
		m := &n.members[i]
		if f := p.step(at, 1+len(m.name)/16); f != nil {
			return f
		}
		v, present := o.find(m.name)
		switch {
		case !present && m.extension && at.last:
			skipped = m
		case skipped != nil:
			return fail(fault.Pack, "this field may be left out only if %s, which follows it, is too", show(m.name)).inField(skipped.name)
		case present:
			if f := p.value(m.typ, v, at.deeper(i == len(n.members)-1)); f != nil {
				return f.inField(m.name)
			}
		case m.omissible:
			p.out = append(p.out, 0)
		default:
			return missing(n, m)
		}
	}
	return nil
}

func missing(n *node, m *member) *failure {
	return fail(fault.Pack, "missing; the fields are %s", names(n.members)).inField(m.name)
}

// names lists the first few members for an error.
func names(members []member) string {
	var list []string
	for _, m := range members {
		if len(list) == 16 {
			list = append(list, "...")
			break
		}
		list = append(list, show(m.name))
	}
	return strings.Join(list, ", ")
}
