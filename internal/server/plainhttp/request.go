package plainhttp

import (
	"bytes"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// A form is what the bytes at the start of a connection's buffer amount to.
type form uint8

const (
	partial form = iota // the start of what may be a plain request
	plain
	unusual
)

// request is a plain request. Each connection has one, and fills it again and again.
type request struct {
	http.Request
	url  url.URL
	body body
	size int // of its head and body
}

type body struct{ bytes.Reader }

func (*body) Close() error { return nil }

// parse reads a request from the start of data, and gives it that part of data as its body.
func (r *request) parse(data []byte, takes func(path string) bool) form {
	size, found := measureHead(data)
	if found != plain {
		return found
	}
	first, fields, _ := strings.Cut(string(data[:size-len("\r\n")]), "\r\n")
	if !r.parseFirstLine(first) || !takes(r.url.Path) || !r.parseFields(fields) {
		return unusual
	}
	r.size = size + int(r.ContentLength)
	if r.size > len(data) {
		return partial
	}
	r.body.Reset(data[size:r.size])
	r.Body = &r.body
	return plain
}

// measureHead finds the end of the empty line that ends a head. It gives up at the
// first line that is not plain, since net/http may answer without waiting for more.
func measureHead(data []byte) (size int, _ form) {
	for line := range bytes.Lines(data) {
		switch {
		case !bytes.HasSuffix(line, []byte("\n")):
			return 0, partial
		case !bytes.HasSuffix(line, []byte("\r\n")):
			return 0, unusual
		case size == 0 && !bytes.HasSuffix(line, []byte(" HTTP/1.1\r\n")):
			return 0, unusual
		}
		size += len(line)
		if len(line) == len("\r\n") {
			return size, plain
		}
	}
	return 0, partial
}

func (r *request) parseFirstLine(line string) (ok bool) {
	method, rest, _ := strings.Cut(line, " ")
	path, protocol, _ := strings.Cut(rest, " ")
	r.url = url.URL{Path: path}
	r.Method, r.URL, r.RequestURI = method, &r.url, path
	r.Proto, r.ProtoMajor, r.ProtoMinor = protocol, 1, 1
	return (method == http.MethodPost || method == http.MethodGet) && protocol == "HTTP/1.1" &&
		strings.HasPrefix(path, "/") && pathBytes.spell(path)
}

func (r *request) parseFields(lines string) (ok bool) {
	clear(r.Header)
	r.Host, r.ContentLength, r.Close = "", 0, false
	for line := range strings.Lines(lines) {
		name, value, found := strings.Cut(strings.TrimSuffix(line, "\r\n"), ":")
		if !found || name == "" || !nameBytes.spell(name) || !valueBytes.spell(value) {
			return false
		}
		if !r.addField(http.CanonicalHeaderKey(name), strings.Trim(value, " ")) {
			return false
		}
	}
	return r.Host != ""
}

func (r *request) addField(name, value string) (ok bool) {
	switch name {
	case "Host":
		repeated := r.Host != ""
		r.Host = value
		return !repeated && value != "" && hostBytes.spell(value)
	case "Content-Length":
		length, err := strconv.ParseUint(value, 10, 16)
		if err != nil || r.Header[name] != nil {
			return false
		}
		r.ContentLength = int64(length)
	case "Connection":
		if strings.EqualFold(value, "close") {
			r.Close = true
		} else if !strings.EqualFold(value, "keep-alive") {
			return false
		}
	case "Transfer-Encoding", "Expect", "Upgrade", "Pragma": // net/http acts on each
		return false
	}
	r.Header[name] = append(r.Header[name], value)
	return true
}

// An alphabet is a set of bytes. Each here is narrower than HTTP's, and needs no decoding.
type alphabet [256]bool

var (
	nameBytes  = lettersDigitsAnd("-_")
	pathBytes  = lettersDigitsAnd("/_")
	hostBytes  = lettersDigitsAnd("-_.:[]")
	valueBytes = lettersDigitsAnd(" !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")
)

func lettersDigitsAnd(others string) *alphabet {
	var a alphabet
	for _, b := range []byte("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789" + others) {
		a[b] = true
	}
	return &a
}

// spell reports whether text has only bytes of the alphabet.
func (a *alphabet) spell(text string) bool {
	for i := range len(text) {
		if !a[text[i]] {
			return false
		}
	}
	return true
}
