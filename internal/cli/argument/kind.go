package argument

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/words"
)

// A Kind is what a word of the command line is, wherever it stands.
type Kind int

// The kinds.
const (
	Other       Kind = iota // an account, or nothing that is recognised
	Key                     // a public key, perhaps mistyped
	Transaction             // a signing request's link, JSON, or a file that holds either
	URL
	File // any other file, or a folder
)

// dataExtensions tell a file from an account, whose name may have dots too.
var dataExtensions = []string{".json", ".jsonl", ".ndjson", ".yaml", ".yml", ".txt", ".esr", ".bin", ".zst", ".gz"}

// KindOf takes a word that could name an account for a file only if that exists, and has the extension of one with data.
func KindOf(arg string) Kind {
	info, noFile := os.Stat(arg)
	_, notAccounts := words.ParseLevels([]string{arg})
	hasExtension := slices.Contains(dataExtensions, strings.ToLower(filepath.Ext(arg)))
	switch {
	case IsRequest(arg) || IsJSON(arg) && isTransaction([]byte(unquoted(arg))):
		return Transaction
	case noFile == nil && (notAccounts != nil || hasExtension && !info.IsDir()):
		if isTransaction(peek(arg)) {
			return Transaction
		}
		return File
	case strings.Contains(arg, "://"):
		return URL
	case words.ResemblesKey(arg):
		return Key
	case notAccounts != nil && hasExtension:
		return File // its reader says that it is missing
	}
	return Other
}

// peek returns the text of a small regular file, and otherwise nothing. It leaves
// the offset alone, which /dev/stdin may share with standard input.
func peek(path string) []byte {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > limits.RecognisedBytes {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, _ := io.ReadAll(io.NewSectionReader(file, 0, info.Size())) // whoever reads it in earnest reports a failure
	text, _ := input.Text(data)
	return text
}

// isTransaction goes by the members of JSON, since its actions may need an ABI to be read.
func isTransaction(text []byte) bool {
	if permfile.Is(text) {
		return false
	}
	if esr.In(text) {
		return true
	}
	var members map[string]json.RawMessage
	if value, err := input.RelaxedJSON(text); err != nil || json.Unmarshal(value, &members) != nil {
		return false
	}
	has := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return members[name] != nil })
	}
	// An ABI has actions too, and so has Hyperion's reply about an account.
	return has("packed_trx", "transaction", "trx", "expiration", "actions") && !has("account", "structs")
}

// Mistaken returns err, the failure to read arg as what was expected. If arg is a
// transaction, it says so instead, and names the command that takes one.
func Mistaken(arg, expected string, err error) error {
	if err == nil || KindOf(arg) != Transaction {
		return err
	}
	return NotExpected(arg, expected)
}

// NotExpected is the error for a transaction in the place of something else.
func NotExpected(transaction, expected string) error {
	what, typed := transaction+" holds a transaction", words.Quote(transaction)
	switch {
	case IsRequest(transaction):
		what, typed = "that link is a signing request", "LINK"
	case IsJSON(transaction):
		what, typed = "that JSON is a transaction", "JSON"
	}
	return fmt.Errorf("%s, not %s\n'topi simulate %s' shows what it would do, and 'topi who %[3]s' shows who must sign it", what, expected, typed)
}
