package who

import (
	"fmt"
	"strings"
)

// Wait spells a delay for people, as in "10 s", "3 h" or "1 day 12 h".
func Wait(seconds uint32) string {
	const day = 24 * 60 * 60
	var words []string
	if days := seconds / day; days == 1 {
		words = append(words, "1 day")
	} else if days > 1 {
		words = append(words, fmt.Sprintf("%d days", days))
	}
	for i, n := range []uint32{seconds % day / 3600, seconds % 3600 / 60, seconds % 60} {
		if n > 0 || seconds == 0 && i == 2 {
			words = append(words, fmt.Sprintf("%d %s", n, []string{"h", "min", "s"}[i]))
		}
	}
	return strings.Join(words, " ")
}
