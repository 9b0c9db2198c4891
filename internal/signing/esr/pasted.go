package esr

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/topi-auth/topi/internal/input"
)

// link matches a scheme, also as it stands inside another URL, and then its
// base64. The second group is any further lines that hold nothing but base64.
var link = sync.OnceValue(func() *regexp.Regexp {
	const (
		scheme = `(?i:(?:\b|%22)(?:esr|esr-anchor|proton|proton-dev)(?::|%3A)(?:/|%2F){0,3}|https://eosio\.to/)`
		digits = `[A-Za-z0-9_-]+`
	)
	return regexp.MustCompile(scheme + `(` + digits + `)((?:[ \t]*\n[ \t>]*` + digits + `)*)`)
})

// unseen drops what chats and JSON put into a link without showing it.
var unseen = strings.NewReplacer("\u200b", "", "\u00ad", "", "\u2060", "", `\/`, "/", `\_`, "_")

// prose returns the text in which to look for a link. Of JSON, that is only the
// "request" that topi prints, since an action's memo may hold a link too.
func prose(data []byte) string {
	text, err := input.Text(data)
	if err != nil {
		return ""
	}
	if !bytes.ContainsRune(text, '{') {
		return unseen.Replace(string(text))
	}
	var printed struct {
		Request     string          `json:"request"`
		Actions     json.RawMessage `json:"actions"`
		Packed      json.RawMessage `json:"packed_trx"`
		Transaction json.RawMessage `json:"transaction"`
	}
	if text, err = input.JSON(text); err != nil || json.Unmarshal(text, &printed) != nil {
		return ""
	}
	if printed.Actions != nil || printed.Packed != nil || printed.Transaction != nil {
		return ""
	}
	return printed.Request
}

// In reports whether data is a signing request rather than a transaction's JSON.
func In(data []byte) bool { return link().MatchString(prose(data)) }

// Parse reads the one link in data, however it was saved or pasted: in quotes or
// brackets, among other words, or broken over lines.
func Parse(data []byte) (*Request, error) {
	found := link().FindAllStringSubmatch(prose(data), -1)
	if found == nil {
		return nil, errors.New("there is no esr: link in it")
	}
	for _, other := range found[1:] {
		if other[1] != found[0][1] {
			return nil, errors.New("it holds several signing requests, and one is expected")
		}
	}
	further := strings.FieldsFunc(found[0][2], func(r rune) bool { return strings.ContainsRune(" \t\n>", r) })
	r, err := decodeLines(append([]string{found[0][1]}, further...))
	if err != nil {
		return nil, fmt.Errorf("the signing request cannot be read: %w", err)
	}
	return r, nil
}

// decodeLines joins a link's lines. The last few may be words that only look like more of it.
func decodeLines(lines []string) (*Request, error) {
	const strayLines = 4
	var first error
	for n := len(lines); n > max(0, len(lines)-1-strayLines); n-- {
		r, err := decode(strings.Join(lines[:n], ""))
		if err == nil {
			return r, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, first
}
