package abi

import (
	"bytes"
	"encoding/json"
	"strings"
)

// A tape is a JSON text split into values, in the order they start. It lets a
// struct's fields be read in the ABI's order without parsing anything twice.
type tape struct {
	text   []byte
	values []value
}

// A value is text[start:end]. The contents of an array follow it on the tape,
// and those of an object follow it as name, value, name, value.
type value struct {
	start, end int32
	next       int32 // the first value that is not inside this one
	count      int32 // values directly inside
	packed     bool
}

func newTape(text []byte) (*tape, error) {
	if !json.Valid(text) {
		return nil, json.Unmarshal(text, new(json.RawMessage))
	}
	t := &tape{text: text, values: make([]value, 0, 32)}
	var open []int
	for i := 0; i < len(text); {
		end := i + 1
		switch text[i] {
		case ' ', '\t', '\r', '\n', ',', ':':
			i++
			continue
		case '}', ']':
			v := &t.values[open[len(open)-1]]
			v.end, v.next = int32(end), int32(len(t.values))
			open = open[:len(open)-1]
			i++
			continue
		case '{', '[':
		case '"':
			for ; text[end] != '"'; end++ {
				if text[end] == '\\' {
					end++
				}
			}
			end++
		default:
			for end < len(text) && strings.IndexByte(",]} \t\r\n", text[end]) < 0 {
				end++
			}
		}
		if len(open) > 0 {
			t.values[open[len(open)-1]].count++
		}
		if text[i] == '{' || text[i] == '[' {
			open = append(open, len(t.values))
		}
		t.values = append(t.values, value{start: int32(i), end: int32(end), next: int32(len(t.values) + 1)})
		i = end
	}
	return t, nil
}

// first returns the first byte of value i, which tells its kind.
func (t *tape) first(i int) byte { return t.text[t.values[i].start] }

func (t *tape) next(i int) int { return int(t.values[i].next) }

func (t *tape) count(i int) int { return int(t.values[i].count) }

// scalar returns a string's contents, or any other value as it was written.
func (t *tape) scalar(i int) []byte {
	raw := t.text[t.values[i].start:t.values[i].end]
	if raw[0] != '"' {
		return raw
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	var s string
	_ = json.Unmarshal(raw, &s) // the whole text is known to be valid
	return []byte(s)
}

// describe names the kind of value i for an error.
func (t *tape) describe(i int) string {
	switch t.first(i) {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return "a string"
	case 'n', 't', 'f':
		return string(t.scalar(i))
	}
	return "a number"
}

// An object finds the members of one JSON object by name.
type object struct {
	tape  *tape
	at    int
	index map[string]int // only for objects too large to search
}

func (t *tape) object(at int) object {
	o := object{tape: t, at: at}
	if t.count(at) > 2*16 {
		o.index = make(map[string]int, t.count(at)/2)
		for i := at + 1; i < t.next(at); i = t.next(i + 1) {
			name := string(t.scalar(i))
			if _, seen := o.index[name]; !seen {
				o.index[name] = i + 1
			}
		}
	}
	return o
}

// find returns the first member with that name.
func (o object) find(name string) (int, bool) {
	if o.index != nil {
		i, ok := o.index[name]
		return i, ok
	}
	t := o.tape
	for i := o.at + 1; i < t.next(o.at); i = t.next(i + 1) {
		// An escape takes at most six bytes, so a longer name cannot match.
		if int(t.values[i].end-t.values[i].start) <= 6*len(name)+2 && string(t.scalar(i)) == name {
			return i + 1, true
		}
	}
	return 0, false
}
