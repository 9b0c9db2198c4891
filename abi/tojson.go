package abi

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// AppendJSON reads data as a value of type typ and adds its JSON to dst, with
// keys spelled as the dialect's nodes spell them. On an error it returns dst as
// it was, and an [*Error] if the data is at fault.
func (a *ABI) AppendJSON(dst []byte, typ string, data []byte, dialect antelope.Dialect) ([]byte, error) {
	p := &printer{out: dst, dialect: dialect}
	if err := p.print(a, typ, data); err != nil {
		return dst, err
	}
	return p.out, nil
}

// NameOffsets reads data as a value of type typ, and returns where each name in it starts.
func (a *ABI) NameOffsets(typ string, data []byte) (offsets []int, err error) {
	p := &printer{onName: func(left int) { offsets = append(offsets, len(data)-left) }}
	if err := p.print(a, typ, data); err != nil {
		return nil, err
	}
	return offsets, nil
}

// A printer turns binary into JSON. Every value takes at least one byte of
// input, so the work is bounded by the input and the nesting limit.
type printer struct {
	in        antelope.Decoder
	out       []byte
	room, end int // how much may be added to out, and its length then
	dialect   antelope.Dialect
	onName    func(left int) // if set, is told how many bytes are left before each name
}

func (p *printer) print(a *ABI, typ string, data []byte) error {
	n, err := a.lookup(typ)
	if err != nil {
		return err
	}
	p.in = *antelope.NewDecoder(data)
	p.room = min(limits.ABIJSONBytes, limits.ABIExpansionFree+limits.ABIExpansion*min(len(data), limits.ABIJSONBytes/limits.ABIExpansion))
	p.end = len(p.out) + p.room
	if f := p.value(n, 2); f != nil {
		return f.from(typ)
	}
	return nil
}

// value prints one value. Depth is counted as nodeos counts it.
func (p *printer) value(n *node, depth int) (f *failure) {
	if depth >= limits.ABINesting {
		return tooDeep()
	}
	switch n.kind {
	case builtinKind:
		if err := n.builtin.print(p); err != nil && p.in.Err() == nil {
			return fail(fault.Unpack, "%w", err)
		}
	case structKind:
		f = p.object(n, depth)
	case variantKind:
		f = p.variant(n, depth)
	case listKind:
		f = p.items(n.elem, p.in.Count(1), depth)
	case fixedKind:
		f = p.items(n.elem, n.size, depth)
	case optionalKind:
		if p.in.Uint8() == 0 {
			p.out = append(p.out, "null"...)
		} else {
			f = p.value(n.elem, inside(n.elem, depth))
		}
	}
	switch {
	case f != nil:
		return f
	case p.in.Err() != nil:
		return fail(fault.Unpack, "%w", p.in.Err())
	case len(p.out) > p.end:
		return fail(fault.Unpack, "the JSON would be over %d bytes, too much for data of this size", p.room)
	}
	return nil
}

// inside gives the depth of what a list or optional holds. nodeos converts a
// list or optional of a built-in type in one step.
func inside(elem *node, depth int) int {
	if elem.kind == builtinKind {
		return depth
	}
	return depth + 1
}

func (p *printer) items(elem *node, count, depth int) *failure {
	p.out = append(p.out, '[')
	for i := range count {
		if i > 0 {
			p.out = append(p.out, ',')
		}
		if f := p.value(elem, inside(elem, depth)); f != nil {
			return f.inItem(i)
		}
	}
	p.out = append(p.out, ']')
	return nil
}

func (p *printer) variant(n *node, depth int) *failure {
	tag := p.in.VarUint32()
	if p.in.Err() != nil {
		return nil // value reports it
	}
	if uint64(tag) >= uint64(len(n.members)) {
		return fail(fault.Unpack, "the variant has %d cases, so %d is not a valid tag", len(n.members), tag)
	}
	m := &n.members[tag]
	p.out = append(append(append(p.out, '['), m.quoted...), ',')
	if f := p.value(m.typ, depth+1); f != nil {
		return f.inCase(m.name)
	}
	p.out = append(p.out, ']')
	return nil
}

func (p *printer) object(n *node, depth int) *failure {
	start := len(p.out)
	if f := p.fields(n, depth+1); f != nil {
		return f
	}
	if len(p.out) == start {
		// nodeos refuses too, and so shows such an action's data as hex.
		return fail(fault.Unpack, "the struct has no field to show")
	}
	p.out[start] = '{'
	p.out = append(p.out, '}')
	return nil
}

// fields prints each field after a comma.
func (p *printer) fields(n *node, depth int) *failure {
	if depth >= limits.ABINesting {
		return tooDeep()
	}
	if n.elem != nil {
		if f := p.fields(n.elem, depth+1); f != nil {
			return f
		}
	}
	for i := range n.members {
		m := &n.members[i]
		if p.in.Len() == 0 {
			if m.extension {
				continue
			}
			return fail(fault.Unpack, "the data ends before this field").inField(m.name)
		}
		p.out = append(append(append(p.out, ','), m.quoted...), ':')
		if f := p.value(m.typ, depth+1); f != nil {
			return f.inField(m.name)
		}
	}
	return nil
}
