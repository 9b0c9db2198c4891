// Package words holds each way in which topi puts a thing into words or reads
// one that was typed, so that the commands, the API and the page agree.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Listed is how many items a sentence names before it only counts the rest.
const Listed = 8

// And joins items as prose: "a", "a and b", "a, b and c", "a, b and 3 more".
func And(items []string) string {
	if len(items) > Listed+1 {
		items = append(items[:Listed:Listed], Number(len(items)-Listed)+" more")
	}
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// List is [And] for things that spell themselves.
func List[T fmt.Stringer](items []T) string { return And(Each(items, T.String)) }

// Commas names every one of some things, for where none may be left out.
func Commas[T fmt.Stringer](items []T) string { return strings.Join(Each(items, T.String), ", ") }

// Each spells every item.
func Each[T any](items []T, spell func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return texts
}

// Plural picks the form that suits a count.
func Plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// Count puts a number before a noun: "1 key", "1,000 keys".
func Count(n int, noun string) string { return Number(n) + " " + Plural(n, noun, noun+"s") }

// Number groups digits in threes.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Capital starts a clause with a capital. It is for our own words, never for a name.
func Capital(clause string) string {
	r, size := utf8.DecodeRuneInString(clause)
	return string(unicode.ToUpper(r)) + clause[size:]
}

// Sentence ends a message with a full stop.
func Sentence(message string) string {
	if message == "" || strings.ContainsAny(message[len(message)-1:], ".?") {
		return message
	}
	return message + "."
}

// Quote makes text one word of a shell command.
func Quote(text string) string {
	if text != "" && strings.Trim(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_@%+=:,./-") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
