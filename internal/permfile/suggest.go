package permfile

import (
	"fmt"
	"strings"
)

// advice says what to write in place of text, which is none of the choices.
func advice(text string, choices []string) string {
	if near := nearest(text, choices); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	if strings.Contains(text, ":") {
		return "a colon needs a space after it"
	}
	return "the choices are " + strings.Join(choices, ", ")
}

// nearest returns the choice that text is most likely a slip for, or "".
func nearest(text string, choices []string) string {
	const longest = 64
	if len(text) > longest {
		return ""
	}
	best, least := "", max(len(text)/3, 1)+1
	for _, choice := range choices {
		if d := distance(strings.ToLower(text), strings.ToLower(choice)); d < least {
			best, least = choice, d
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps that turn a into b.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
