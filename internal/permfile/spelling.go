package permfile

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// Commands and explorers spell a K1 key otherwise than an export does. So that
// a search for a leaked key finds it either way, a comment has that spelling.
const alsoSpelled = "# also "

// otherSpelling returns the comment for a key, or "" if it has only one spelling.
func otherSpelling(d antelope.Dialect, key antelope.PublicKey) string {
	if key.Type() != antelope.K1 {
		return ""
	}
	if d.FormatKey(key) == key.String() {
		d = antelope.EOSIO
	}
	return alsoSpelled + d.FormatKey(key)
}

// spellsAnother reports whether such a comment no longer agrees with its key.
func spellsAnother(comment string, key antelope.PublicKey) bool {
	text, found := strings.CutPrefix(comment, alsoSpelled)
	if !found {
		return false
	}
	spelled, err := antelope.ParsePublicKey(strings.TrimSpace(text))
	return err == nil && spelled != key
}
