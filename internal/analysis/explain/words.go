package explain

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/words"
)

// prose makes a sentence of an error's message, which may start with a name that must stay as it is.
func prose(message string) string {
	if first, _, _ := strings.Cut(message, " "); slices.Contains([]string{"the", "no", "permission", "context-free", "transaction", "signature"}, first) {
		message = words.Capital(message)
	}
	return words.Sentence(message)
}

// listed is how many things of one kind an explanation goes into.
const listed = 6
