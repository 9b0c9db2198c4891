package abi

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// An ABI is a checked [Def], ready to convert data. It never changes, so it is
// safe for concurrent use.
type ABI struct {
	types                    map[string]*node // structs, variants and resolved aliases
	actions, tables, results map[antelope.Name]string

	wire bool // it was loaded from the layout of today's Wire
}

type kind uint8

const (
	builtinKind kind = iota
	structKind
	variantKind
	listKind
	fixedKind
	optionalKind
)

// A node is a type with every name in it resolved.
type node struct {
	kind    kind
	builtin *builtin
	elem    *node // of a list, fixed array or optional; a struct's base
	size    int   // of a fixed array
	members []member
	cases   map[string]int // a variant's members by name
}

// A member is a struct's field or a variant's case.
type member struct {
	name      string
	quoted    []byte // name, as JSON
	typ       *node
	extension bool
	omissible bool // written with "?", so JSON may leave it out
}

// Load decodes and compiles an ABI in binary form.
func Load(data []byte) (*ABI, error) {
	classic, wire := classicLayout(data)
	def, err := decodeClassic(classic)
	if err != nil {
		return nil, err
	}
	return compileFor(def, wire)
}

// Compile checks that def's version is known, that nothing is defined twice or
// by itself, and that every type it uses exists.
func Compile(def *Def) (*ABI, error) { return compileFor(def, false) }

func compileFor(def *Def, wire bool) (*ABI, error) {
	if !strings.HasPrefix(def.Version, "eosio::abi/1.") && !strings.HasPrefix(def.Version, "sysio::abi/1.") {
		return nil, fault.UnsupportedABIVersion.Errorf(`the ABI's version is "%s", not eosio::abi/1.x`, show(def.Version))
	}
	a := &ABI{types: make(map[string]*node, len(def.Structs)+len(def.Variants)+len(def.Types)), wire: wire}
	c := compiler{ABI: a, aliases: make(map[string]string, len(def.Types))}
	for _, step := range []func(*Def) error{c.declare, c.defineStructs, c.defineVariants, c.bind} {
		if err := step(def); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// Action returns the type of an action's data.
func (a *ABI) Action(name antelope.Name) (typ string, ok bool) {
	typ, ok = a.actions[name]
	return typ, ok
}

// Table returns the type of a table's rows.
func (a *ABI) Table(name antelope.Name) (typ string, ok bool) {
	typ, ok = a.tables[name]
	return typ, ok
}

// ActionResult returns the type of an action's return value.
func (a *ABI) ActionResult(name antelope.Name) (typ string, ok bool) {
	typ, ok = a.results[name]
	return typ, ok
}

// A compiler resolves type names. With no aliases left to resolve, as after
// Compile, it only reads the ABI.
type compiler struct {
	*ABI
	aliases map[string]string
}

func (a *ABI) lookup(typ string) (*node, error) { return compiler{ABI: a}.resolve(typ, 0) }

func (c compiler) resolve(typ string, depth int) (*node, error) {
	if depth >= limits.ABINesting {
		return nil, fault.ABICircularDef.Errorf(`the type "%s" is defined by itself, or through %d others`, show(typ), limits.ABINesting)
	}
	if n := c.builtin(typ); n != nil {
		return n, nil
	}
	if n, inner := splitSuffix(typ); n != nil {
		var err error
		n.elem, err = c.resolve(inner, depth+1)
		return n, err
	}
	if n := c.types[typ]; n != nil {
		return n, nil
	}
	target, ok := c.aliases[typ]
	if !ok && typ == bitset.builtin.name { // an ABI from before it was built in may have its own
		return bitset, nil
	}
	if !ok {
		return nil, fault.InvalidTypeInsideABI.Errorf(`the ABI has no type "%s"`, show(typ))
	}
	n, err := c.resolve(target, depth+1)
	if err == nil {
		c.types[typ] = n
	}
	return n, err
}

// splitSuffix returns the wrapper that typ's last suffix stands for, or nil.
func splitSuffix(typ string) (wrapper *node, inner string) {
	if inner, ok := strings.CutSuffix(typ, "?"); ok {
		return &node{kind: optionalKind}, inner
	}
	if inner, ok := strings.CutSuffix(typ, "[]"); ok {
		return &node{kind: listKind}, inner
	}
	if rest, ok := strings.CutSuffix(typ, "]"); ok {
		open := strings.LastIndexByte(rest, '[')
		if size, err := strconv.ParseUint(rest[open+1:], 10, 31); open >= 0 && err == nil && size > 0 {
			return &node{kind: fixedKind, size: int(size)}, rest[:open]
		}
	}
	return nil, ""
}

func twice(what, name string) error {
	return fault.ABI.Errorf(`the ABI defines the %s "%s" twice`, what, show(name))
}

// declare gives every name a node, so that types may refer to each other. As in
// nodeos, a built-in type hides a struct or variant of its name, and a variant
// hides a struct.
func (c compiler) declare(def *Def) error {
	for _, s := range def.Structs {
		if c.types[s.Name] != nil {
			return twice("struct", s.Name)
		}
		c.types[s.Name] = &node{kind: structKind}
	}
	for _, v := range def.Variants {
		if n := c.types[v.Name]; n != nil && n.kind == variantKind {
			return twice("variant", v.Name)
		}
		c.types[v.Name] = &node{kind: variantKind}
	}
	for _, t := range def.Types {
		if _, seen := c.aliases[t.NewTypeName]; seen || builtins[t.NewTypeName] != nil || c.types[t.NewTypeName] != nil {
			return twice("type", t.NewTypeName)
		}
		c.aliases[t.NewTypeName] = t.Type
	}
	for _, t := range def.Types {
		if _, err := c.resolve(t.NewTypeName, 0); err != nil {
			return fmt.Errorf("alias %s: %w", show(t.NewTypeName), err)
		}
	}
	return nil
}

func (c compiler) defineStructs(def *Def) error {
	for _, s := range def.Structs {
		n := c.types[s.Name]
		if n.kind != structKind {
			n = new(node) // hidden, but checked all the same
		}
		if s.Base != "" {
			base, err := c.resolve(s.Base, 0)
			if err != nil || base.kind != structKind {
				return fault.InvalidTypeInsideABI.Errorf(`the base of %s, "%s", is not a struct`, show(s.Name), show(s.Base))
			}
			n.elem = base
		}
		n.members = make([]member, len(s.Fields))
		for i, f := range s.Fields {
			name, extension := strings.CutSuffix(f.Type, "$")
			typ, err := c.resolve(name, 0)
			if err != nil {
				return fmt.Errorf("field %s.%s: %w", show(s.Name), show(f.Name), err)
			}
			n.members[i] = member{f.Name, appendString(nil, []byte(f.Name)), typ, extension, strings.HasSuffix(f.Type, "?")}
		}
	}
	for _, s := range def.Structs {
		for n, depth := c.types[s.Name], 0; n != nil; n, depth = n.elem, depth+1 {
			if depth >= limits.ABINesting {
				return fault.ABICircularDef.Errorf("the struct %s is its own base, or has %d of them", show(s.Name), limits.ABINesting)
			}
		}
	}
	return nil
}

func (c compiler) defineVariants(def *Def) error {
	for _, v := range def.Variants {
		n := c.types[v.Name]
		n.cases = make(map[string]int, len(v.Types))
		for i, name := range v.Types {
			typ, err := c.resolve(name, 0)
			if err != nil {
				return fmt.Errorf("variant %s: %w", show(v.Name), err)
			}
			if _, seen := n.cases[name]; !seen {
				n.cases[name] = i
			}
			n.members = append(n.members, member{name: name, quoted: appendString(nil, []byte(name)), typ: typ})
		}
	}
	return nil
}

// bind records the types of actions, tables and results.
func (c compiler) bind(def *Def) (err error) {
	if c.actions, err = bindAll(c, "action", def.Actions, func(v Action) (antelope.Name, string) { return v.Name, v.Type }); err != nil {
		return err
	}
	if c.tables, err = bindAll(c, "table", def.Tables, func(v Table) (antelope.Name, string) { return v.Name, v.Type }); err != nil {
		return err
	}
	codes := map[uint64]bool{}
	for _, m := range def.ErrorMessages {
		if codes[m.Code] {
			return twice("error code", strconv.FormatUint(m.Code, 10))
		}
		codes[m.Code] = true
	}
	c.results, err = bindAll(c, "result of", def.ActionResults, func(v ActionResult) (antelope.Name, string) { return v.Name, v.ResultType })
	return err
}

func bindAll[T any](c compiler, what string, items []T, split func(T) (antelope.Name, string)) (map[antelope.Name]string, error) {
	bound := make(map[antelope.Name]string, len(items))
	for _, item := range items {
		name, typ := split(item)
		if _, seen := bound[name]; seen {
			return nil, twice(what, name.String())
		}
		if _, err := c.resolve(typ, 0); err != nil {
			return nil, fmt.Errorf("%s %s: %w", what, name, err)
		}
		bound[name] = typ
	}
	return bound, nil
}
