package abi

import (
	"encoding/binary"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// Append adds the binary form, which setabi carries, to b.
func (d *Def) Append(b []byte) []byte {
	b = appendStrings(b, d.Version)
	b = appendList(b, d.Types, func(b []byte, v Alias) []byte { return appendStrings(b, v.NewTypeName, v.Type) })
	b = appendList(b, d.Structs, func(b []byte, v Struct) []byte {
		b = appendStrings(b, v.Name, v.Base)
		return appendList(b, v.Fields, func(b []byte, f Field) []byte { return appendStrings(b, f.Name, f.Type) })
	})
	b = appendList(b, d.Actions, func(b []byte, v Action) []byte {
		return appendStrings(v.Name.Append(b), v.Type, v.RicardianContract)
	})
	b = appendList(b, d.Tables, func(b []byte, v Table) []byte {
		b = appendStrings(v.Name.Append(b), v.IndexType)
		b = appendStringList(b, v.KeyNames)
		b = appendStringList(b, v.KeyTypes)
		return appendStrings(b, v.Type)
	})
	b = appendList(b, d.RicardianClauses, func(b []byte, v Clause) []byte { return appendStrings(b, v.ID, v.Body) })
	b = appendList(b, d.ErrorMessages, func(b []byte, v ErrorMessage) []byte {
		return appendStrings(binary.LittleEndian.AppendUint64(b, v.Code), v.Message)
	})
	b = appendList(b, d.Extensions, func(b []byte, v antelope.Extension) []byte {
		return v.Data.Append(binary.LittleEndian.AppendUint16(b, v.Type))
	})
	b = appendList(b, d.Variants, func(b []byte, v Variant) []byte { return appendStringList(appendStrings(b, v.Name), v.Types) })
	return appendList(b, d.ActionResults, func(b []byte, v ActionResult) []byte { return appendStrings(v.Name.Append(b), v.ResultType) })
}

// DecodeDef reads the binary form, also that of today's Wire, whose enums
// become aliases of their integers. It does not check that the types make
// sense, since a chain stores any bytes as an ABI; [Compile] does.
func DecodeDef(data []byte) (*Def, error) {
	classic, _ := classicLayout(data)
	return decodeClassic(classic)
}

func decodeClassic(data []byte) (*Def, error) {
	d := antelope.NewDecoder(data)
	text := func() string { return string(d.Bytes()) }
	def := &Def{Version: text()}
	def.Types = readList(d, 2, func() Alias { return Alias{text(), text()} })
	def.Structs = readList(d, 3, func() Struct {
		return Struct{text(), text(), readList(d, 2, func() Field { return Field{text(), text()} })}
	})
	def.Actions = readList(d, 10, func() Action { return Action{d.Name(), text(), text()} })
	def.Tables = readList(d, 12, func() Table {
		return Table{d.Name(), text(), readList(d, 1, text), readList(d, 1, text), text()}
	})
	def.RicardianClauses = readList(d, 2, func() Clause { return Clause{text(), text()} })
	def.ErrorMessages = readList(d, 9, func() ErrorMessage { return ErrorMessage{d.Uint64(), text()} })
	def.Extensions = readList(d, 3, func() antelope.Extension {
		return antelope.Extension{Type: d.Uint16(), Data: slices.Clone(d.Bytes())}
	})
	// The last two lists came with versions 1.1 and 1.2, and may be absent.
	def.Variants, def.ActionResults = []Variant{}, []ActionResult{}
	if d.Len() > 0 {
		def.Variants = readList(d, 2, func() Variant { return Variant{text(), readList(d, 1, text)} })
	}
	if d.Len() > 0 {
		def.ActionResults = readList(d, 9, func() ActionResult { return ActionResult{d.Name(), text()} })
	}
	if err := d.Err(); err != nil {
		return nil, fault.Unpack.Errorf("the bytes are not an ABI: %w", err)
	}
	return def, nil
}

func appendStrings(b []byte, texts ...string) []byte {
	for _, s := range texts {
		b = append(appendCount(b, len(s)), s...)
	}
	return b
}

func appendStringList(b []byte, texts []string) []byte {
	return appendStrings(appendCount(b, len(texts)), texts...)
}

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendList[T any](b []byte, items []T, item func([]byte, T) []byte) []byte {
	b = appendCount(b, len(items))
	for _, v := range items {
		b = item(b, v)
	}
	return b
}

// readList never returns nil. Each item takes at least size bytes.
func readList[T any](d *antelope.Decoder, size int, item func() T) []T {
	items := make([]T, d.Count(size))
	for i := range items {
		items[i] = item()
	}
	return items
}
