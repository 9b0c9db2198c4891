// Package permfile reads and writes permission files: accounts, names for
// their keys, invariants and tests, in YAML or JSON. docs/permission-files.md
// describes the format and docs/permissions.schema.json is its JSON Schema.
package permfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/words"
)

// Version is the format that this package writes, and the newest that it reads.
const Version = 1

// A File is the content of a permission file. Its lists are in the file's order.
type File struct {
	// Path is where it was read from, as the user gave that. It is empty unless that was a file.
	Path string
	// Dialect is nil if the file neither states it nor gives it away.
	Dialect *antelope.Dialect
	// Chain is the id of the chain that the file is meant for, or zero for any.
	Chain antelope.Checksum256
	// Parameters holds those that the file states. They come before a public chain's.
	Parameters parameters.Known
	Keys       []Key
	Accounts   []Account
	Policy     control.Policy
	Tests      []Test
	Lines      Lines
	// Miscommented holds the keys beside which an export's comment spells another.
	Miscommented []Key
}

// A Key is a public key with a name.
type Key struct {
	Name   string
	Public antelope.PublicKey
	// Throwaway marks a key that anyone can derive from its name: see [ThrowawayKey].
	Throwaway bool
}

// An Account has its permissions in order of name, and their authorities sorted.
type Account struct {
	*authz.Account
	Line int // 0 if it was not read from a file
	// Creator creates the account if it is missing. Zero leaves the choice open.
	Creator antelope.Name
	// LinksUnknown says that the account may have links which are not listed.
	LinksUnknown bool
}

// A Test asserts what the chain would answer.
type Test struct {
	Name string
	Line int
	As   antelope.Level
	// Contract and Action, or Updates, say what is attempted. With neither, the
	// test is whether As is satisfied.
	Contract, Action antelope.Name
	Updates          antelope.Name  // a permission of As's account, to be rewritten
	Signed           []words.Member // keys, and permissions whose one key signs
	Approved         []antelope.Level
	Code             antelope.Name // the contract that sends the action inline
	Delay            time.Duration
	Expect           Outcome
}

// An Outcome is [Authorized], [Refused], or a node's name for one kind of refusal.
type Outcome string

// The outcomes that name no kind of refusal.
const (
	Authorized Outcome = "authorized"
	Refused    Outcome = "refused"
)

// ThrowawayKey returns the key that a name with no value stands for. It follows
// from the name alone, so it protects nothing. The derivation is part of the format.
func ThrowawayKey(name string) antelope.PrivateKey {
	for seed := sha256.Sum256([]byte("topi throw-away key " + name)); ; seed = sha256.Sum256(seed[:]) {
		if key, err := antelope.NewPrivateKey(antelope.K1, seed); err == nil {
			return key
		}
	}
}

// Throwaways returns the throw-away keys that the file's accounts or people hold.
func (f *File) Throwaways() []Key {
	inAccounts, withPeople := f.held()
	return f.throwaways(func(k antelope.PublicKey) bool { return inAccounts[k] || withPeople[k] })
}

// IdleThrowaways returns those that people hold and the file's accounts do not.
func (f *File) IdleThrowaways() []Key {
	inAccounts, withPeople := f.held()
	return f.throwaways(func(k antelope.PublicKey) bool { return withPeople[k] && !inAccounts[k] })
}

func (f *File) throwaways(wanted func(antelope.PublicKey) bool) (keys []Key) {
	for _, k := range f.Keys {
		if k.Throwaway && wanted(k.Public) {
			keys = append(keys, k)
		}
	}
	return keys
}

func (f *File) held() (inAccounts, withPeople map[antelope.PublicKey]bool) {
	inAccounts, withPeople = map[antelope.PublicKey]bool{}, map[antelope.PublicKey]bool{}
	for _, a := range f.Accounts {
		for _, p := range a.Permissions {
			for _, k := range p.Authority.Keys {
				inAccounts[k.Key] = true
			}
		}
	}
	for _, person := range f.Policy.People {
		for _, key := range person.Keys {
			withPeople[key] = true
		}
	}
	return inAccounts, withPeople
}

// Read parses a file, or stdin if path is "-". Errors name the file.
func Read(path string, stdin io.Reader) (*File, error) {
	data, err := input.Raw(path, stdin)
	if err != nil {
		return nil, err
	}
	f, err := ParseFrom(input.Name(path), data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return f, nil
}

// ParseFrom is [Parse] for what was read from a path, as [input.Name] gives it.
func ParseFrom(path string, data []byte) (*File, error) {
	f, err := Parse(data)
	if path == input.Name("-") {
		return f, err
	}
	if mistake, ok := errors.AsType[*Error](err); ok {
		mistake.Path = path
	} else if err == nil {
		f.Path = path
	}
	return f, err
}

// opening matches a text whose first field is one that a permission file has.
var opening = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:[\s\x{a0}\x{200b}{]|(?:#|//|%|---|~~~|` + "```" + `).*\n)*["']?(?:(?:\$schema|version|dialect|chain|parameters|keys|accounts|people|tests)["']?\s*:\s*[^\s\[]|invariants["']?\s*:)`)
})

// accountsField matches "accounts" with a mapping as its value. In a node's reply it has a list.
var accountsField = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`"accounts"\s*:\s*\{|(?m:(?:^|[{,])[ \t\x{a0}]*["']?accounts["']?[ \t]*:[ \t\x{a0}]*(?:$|[#{&]))`)
})

// invariantsField matches "invariants", which a file may have without any accounts.
var invariantsField = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)(?:^|[{,])[ \t\x{a0}]*["']?invariants["']?[ \t]*:`)
})

// Is tells a permission file, valid or not, from other YAML and JSON such as a
// node's reply or an ABI. The text comes from [input.Text].
func Is(text []byte) bool {
	return opening().Match(text) && (accountsField().Match(text) || invariantsField().Match(text))
}

// DialectOr returns the file's dialect, or fallback if it has none.
func (f *File) DialectOr(fallback antelope.Dialect) antelope.Dialect {
	if f.Dialect == nil {
		return fallback
	}
	return *f.Dialect
}
