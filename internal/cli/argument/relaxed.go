package argument

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"
)

// strictJSON turns the relaxed JSON that cleos takes, and that tutorials use, into
// real JSON: strings may be bare or in single quotes, and a list may end in a
// comma. It reports false for anything else.
func strictJSON(text []byte) ([]byte, bool) {
	var out, open []byte
	text = bytes.TrimSpace(text)
	if len(text) == 0 || text[0] != '{' && text[0] != '[' {
		return nil, false
	}
	for ; len(text) > 0; text = bytes.TrimLeft(text, " \t\n") {
		size := 1
		switch c := text[0]; c {
		case '{', '[':
			out, open = append(out, c), append(open, c)
		case '}', ']':
			out, open = append(bytes.TrimSuffix(out, []byte(",")), c), open[:max(len(open)-1, 0)]
		case ',', ':':
			out = append(out, c)
		case '"':
			for ; size < len(text) && text[size] != '"'; size++ {
				if text[size] == '\\' {
					size++
				}
			}
			size = min(size+1, len(text))
			out = append(out, text[:size]...)
		case '\'':
			word, _, closed := bytes.Cut(text[1:], []byte("'"))
			size = len(word) + 2
			if !closed || bytes.ContainsRune(word, '\\') {
				return nil, false
			}
			out = appendQuoted(out, word)
		default:
			isKey := bytes.HasSuffix(open, []byte("{")) && !bytes.HasSuffix(out, []byte(":"))
			size = bytes.IndexFunc(text, func(r rune) bool { return strings.ContainsRune(",]}\n", r) || isKey && r == ':' })
			if size < 0 {
				return nil, false
			}
			word := bytes.TrimSpace(text[:size])
			// A word that starts oddly is a comment, or is in a word processor's quotes.
			first, _ := utf8.DecodeRune(word)
			if bytes.ContainsAny(word, `"{[`) || !unicode.IsLetter(first) && !unicode.IsDigit(first) && first != '-' && first != '.' {
				return nil, false
			}
			if !isKey && json.Valid(word) {
				out = append(append(out, ' '), word...) // the space keeps two numbers apart
			} else {
				out = appendQuoted(out, word)
			}
		}
		text = text[size:]
	}
	return out, json.Valid(out)
}

func appendQuoted(b, word []byte) []byte {
	quoted, _ := json.Marshal(string(word))
	return append(b, quoted...)
}
