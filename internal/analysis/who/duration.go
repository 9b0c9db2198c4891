package who

import (
	"fmt"
	"strings"
)

// Wait spells a delay for people, as in "10s", "3h" or "1d12h".
func Wait(seconds uint32) string {
	var b strings.Builder
	for i, n := range []uint32{seconds / 86400, seconds % 86400 / 3600, seconds % 3600 / 60, seconds % 60} {
		if n > 0 || seconds == 0 && i == 3 {
			fmt.Fprintf(&b, "%d%c", n, "dhms"[i])
		}
	}
	return b.String()
}
