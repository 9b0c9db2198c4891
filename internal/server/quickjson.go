package server

import (
	"bytes"

	"github.com/topi-auth/topi/antelope"
)

// scanPacked reads a packed transaction in the form that nearly every client
// sends: its four fields, once each, in any order, with no escapes. It is the
// quick twin of antelope.UnmarshalTransaction, and leaves everything else to
// that by returning false, errors included. The result shares no memory with data.
func scanPacked(data []byte) (p antelope.PackedTransaction, ok bool) {
	s := scanner{data}
	var seen uint8
	for next := byte('{'); s.take(next); next = ',' {
		key, ok := s.text()
		if !ok || !s.take(':') {
			return p, false
		}
		var field uint8
		switch string(key) {
		case "signatures":
			field = 1
			p.Signatures, ok = s.signatures()
		case "compression":
			field = 2
			p.Compression, ok = s.compression()
		case "packed_context_free_data":
			field, ok = 4, s.hex(&p.PackedContextFreeData)
		case "packed_trx":
			field, ok = 8, s.hex(&p.PackedTransaction)
		}
		if !ok || field == 0 || seen&field != 0 {
			return p, false
		}
		seen |= field
	}
	return p, seen == 15 && len(p.PackedTransaction) > 0 && s.take('}') && s.skipSpace() == 0
}

type scanner struct{ rest []byte }

// skipSpace returns how many bytes are left.
func (s *scanner) skipSpace() int {
	for len(s.rest) > 0 && (s.rest[0] == ' ' || s.rest[0] == '\n' || s.rest[0] == '\t' || s.rest[0] == '\r') {
		s.rest = s.rest[1:]
	}
	return len(s.rest)
}

func (s *scanner) take(b byte) bool {
	if s.skipSpace() == 0 || s.rest[0] != b {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// text reads up to the next quote. An escape is left in, and no caller's
// parser accepts one. They do trim, so space at either end is refused here.
func (s *scanner) text() (text []byte, ok bool) {
	if !s.take('"') {
		return nil, false
	}
	text, s.rest, ok = bytes.Cut(s.rest, []byte{'"'})
	return text, ok && len(bytes.TrimSpace(text)) == len(text)
}

func (s *scanner) hex(into *antelope.Bytes) bool {
	text, ok := s.text()
	return ok && (len(text) == 0 || into.UnmarshalText(text) == nil)
}

func (s *scanner) compression() (c antelope.Compression, ok bool) {
	if s.take('0') {
		return antelope.Uncompressed, true
	} else if s.take('1') {
		return antelope.Zlib, true
	}
	text, ok := s.text()
	return c, ok && c.UnmarshalJSON(text) == nil
}

func (s *scanner) signatures() (list []antelope.Signature, ok bool) {
	if !s.take('[') {
		return nil, false
	} else if s.take(']') {
		return nil, true
	}
	for more := true; more; more = s.take(',') {
		var signature antelope.Signature
		if text, ok := s.text(); !ok || signature.UnmarshalText(text) != nil {
			return nil, false
		}
		list = append(list, signature)
	}
	return list, s.take(']')
}
