// Package secret recognises private keys in text that may be shown or logged.
// How sure it must be depends on what a mistake costs, so it has three degrees.
package secret

import (
	"regexp"
	"sync"
)

// The spellings of a private key start in one of these ways.
const (
	modern = `PVT_`
	legacy = `5[HJK]`
)

func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

var (
	sure    = pattern(`(\b|\\[nrt])(?:` + modern + `[0-9A-Za-z]{2}_[0-9A-Za-z]{20,}|` + legacy + `[0-9A-Za-z]{28,})`)
	begun   = pattern(`\b(` + modern + `|` + legacy + `[1-9A-Za-z]{4})`)
	similar = pattern(`(?i)` + modern + `|(^|[^0-9a-z_])(` + legacy + `[0-9a-z]{30}|[KL][0-9a-z]{51}\b|(0x)?[0-9a-f]{64}\b)`)
)

// Redact withholds each private key, even one that a message has cut short or
// has quoted after an escape such as \n. The rest of the text stays.
func Redact(text string) string { return sure().ReplaceAllString(text, "${1}(private key withheld)") }

// Begun reports whether text holds the start of a private key, as while one is being typed.
func Begun(text string) bool { return begun().MatchString(text) }

// Resembles reports whether text may hold a private key that is mistyped or in
// another chain's spelling. A hash resembles one too.
func Resembles(text string) bool { return similar().MatchString(text) }
