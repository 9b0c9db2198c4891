package antelope

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf8"
)

// A Name is up to twelve characters from ".1-5a-z" and a thirteenth from
// ".1-5a-j", held in 64 bits. Names order by value. The zero Name is empty.
type Name uint64

// The permissions that every account has.
const (
	Owner  Name = 0xa726ab8000000000
	Active Name = 0x3232eda800000000
)

const (
	nameAlphabet = ".12345abcdefghijklmnopqrstuvwxyz"
	nameLength   = 13
)

// ParseName reads a name. It never rewrites one: text that would not print
// back the same is an error, which offers a valid near spelling.
func ParseName(s string) (Name, error) {
	n, problem := encodeName(s)
	if problem == "" {
		return n, nil
	}
	if _, notKey := parsePublicKey(s); notKey == nil {
		problem = "it is a public key"
	} else if near := nearName(s); near != "" {
		problem += fmt.Sprintf("; %q would be valid", near)
	}
	return 0, fmt.Errorf("%s is not a valid name: %s", quote(s), problem)
}

// MustName is like [ParseName] but panics on an error. It is for constants.
func MustName(s string) Name { return must(ParseName(s)) }

func encodeName(s string) (n Name, problem string) {
	for i := range min(len(s), nameLength) {
		v := strings.IndexByte(nameAlphabet, s[i])
		switch {
		case v < 0:
			r, _ := utf8.DecodeRuneInString(s[i:])
			return 0, fmt.Sprintf("character %d, %q, is not one of a-z, 1-5 and '.'", i+1, r)
		case i < nameLength-1:
			n |= Name(v) << (59 - 5*i)
		case v > 15 && len(s) == nameLength:
			return 0, fmt.Sprintf("a 13th character must be one of a-j and 1-5, not %q", s[i])
		default:
			n |= Name(v)
		}
	}
	if len(s) > nameLength {
		return 0, fmt.Sprintf("it has %d characters, and a name at most 13 (an account's, 12)", utf8.RuneCountInString(s))
	}
	if strings.HasSuffix(s, ".") {
		return 0, "it ends in a dot"
	}
	return n, ""
}

// nearName returns a valid account name that resembles s, or "". None resembles a key, a path or a link.
func nearName(s string) string {
	if len(s) > 2*nameLength || strings.ContainsAny(s, `/\:`) {
		return ""
	}
	near := strings.Map(func(r rune) rune {
		switch {
		case strings.ContainsRune(nameAlphabet, r):
			return r
		case r >= 'A' && r <= 'Z':
			return r - 'A' + 'a'
		case r == '-' || r == '_' || r == ' ':
			return '.'
		case r == '0':
			return 'o'
		}
		return -1
	}, strings.TrimSpace(s))
	return strings.TrimRight(near[:min(len(near), nameLength-1)], ".")
}

// String returns the name's text.
func (n Name) String() string {
	var buf [nameLength]byte
	text, _ := n.AppendText(buf[:0])
	return string(text)
}

// AppendText implements [encoding.TextAppender]. It never fails.
func (n Name) AppendText(b []byte) ([]byte, error) {
	for i := 0; n != 0; i++ {
		if i == nameLength-1 {
			return append(b, nameAlphabet[n>>60]), nil
		}
		b = append(b, nameAlphabet[n>>59])
		n <<= 5
	}
	return b, nil
}

// MarshalText implements [encoding.TextMarshaler].
func (n Name) MarshalText() ([]byte, error) { return n.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *Name) UnmarshalText(text []byte) error { return parseInto(n, text, ParseName) }

// Append adds the binary form to b.
func (n Name) Append(b []byte) []byte { return binary.LittleEndian.AppendUint64(b, uint64(n)) }

// Name reads a name.
func (d *Decoder) Name() Name { return Name(d.Uint64()) }

// A Level is one permission of one account, written actor@permission.
type Level struct {
	Actor      Name `json:"actor"`
	Permission Name `json:"permission"`
}

// ParseLevel reads "actor@permission". Both halves are required.
func ParseLevel(s string) (Level, error) {
	actor, permission, _ := strings.Cut(s, "@")
	if actor == "" || permission == "" {
		return Level{}, fmt.Errorf("%s is not a permission level: write actor@permission, such as alice@active", quote(s))
	}
	a, err := ParseName(actor)
	if err != nil {
		return Level{}, err
	}
	p, err := ParseName(permission)
	if err != nil {
		return Level{}, err
	}
	return Level{a, p}, nil
}

// MustLevel is like [ParseLevel] but panics on an error. It is for constants.
func MustLevel(s string) Level { return must(ParseLevel(s)) }

// String returns "actor@permission".
func (l Level) String() string { return l.Actor.String() + "@" + l.Permission.String() }

// Compare orders levels by actor, then by permission.
func (l Level) Compare(other Level) int {
	return cmp.Or(cmp.Compare(l.Actor, other.Actor), cmp.Compare(l.Permission, other.Permission))
}

// Append adds the binary form to b.
func (l Level) Append(b []byte) []byte { return l.Permission.Append(l.Actor.Append(b)) }

// Level reads a permission level.
func (d *Decoder) Level() Level { return Level{d.Name(), d.Name()} }
