package wire

import (
	"fmt"
	"strings"
)

// Name is the name of an account, permission or action, as it is packed.
type Name uint64

// ParseName packs up to twelve characters of five bits, and a thirteenth of four.
func ParseName(text string) (Name, error) {
	const alphabet = ".12345abcdefghijklmnopqrstuvwxyz"
	var name Name
	for i, c := range text {
		digit := strings.IndexRune(alphabet, c)
		switch {
		case digit >= 0 && i < 12:
			name |= Name(digit) << (59 - 5*i)
		case digit >= 0 && digit < 16 && i == 12:
			name |= Name(digit)
		default:
			return 0, fmt.Errorf("%q is not a name", text)
		}
	}
	return name, nil
}

// MustName is [ParseName] for text that is known to be a name.
func MustName(text string) Name {
	name, err := ParseName(text)
	if err != nil {
		panic(err)
	}
	return name
}

func (n *Name) UnmarshalText(text []byte) (err error) {
	*n, err = ParseName(string(text))
	return err
}

// Level is one permission of one account, written "actor@permission".
type Level struct {
	Actor, Permission Name
}

func (l *Level) UnmarshalText(text []byte) (err error) {
	actor, permission, found := strings.Cut(string(text), "@")
	if !found {
		return fmt.Errorf("%q is not actor@permission", text)
	}
	l.Actor, err = ParseName(actor)
	if err != nil {
		return err
	}
	l.Permission, err = ParseName(permission)
	return err
}
