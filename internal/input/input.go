// Package input reads files as people really save them: with a byte-order
// mark, in UTF-16, with any line ends, or pasted from a terminal or a chat.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/topi-auth/topi/internal/limits"
)

// Name returns how messages refer to a path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Raw returns the bytes of a file, or of stdin if path is "-". Errors name the file.
func Raw(path string, stdin io.Reader) ([]byte, error) {
	data, err := read(path, stdin)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return data, nil
}

func read(path string, r io.Reader) ([]byte, error) {
	tooLarge := fmt.Errorf("it is larger than the limit of %d MiB", limits.InputBytes>>20)
	var buf bytes.Buffer
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		if info, err := f.Stat(); err == nil && info.Size() > limits.InputBytes {
			return nil, tooLarge
		} else if err == nil {
			buf.Grow(int(info.Size()) + bytes.MinRead)
		}
		r = f
	}
	if _, err := buf.ReadFrom(io.LimitReader(r, limits.InputBytes+1)); err != nil {
		return nil, err
	}
	if buf.Len() > limits.InputBytes {
		return nil, tooLarge
	}
	return buf.Bytes(), nil
}

// File is [Raw] followed by [Text].
func File(path string, stdin io.Reader) ([]byte, error) {
	data, err := Raw(path, stdin)
	if err != nil {
		return nil, err
	}
	if data, err = Text(data); err != nil {
		return nil, fmt.Errorf("%s: %w", Name(path), err)
	}
	return data, nil
}

// Text returns data as UTF-8 with "\n" line ends and no byte-order mark.
func Text(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x00\x1a") // some tools pad, or end with Ctrl-Z
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	if !utf8.Valid(data) {
		at := 0
		for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size != 1; r, size = utf8.DecodeRune(data[at:]) {
			at += size
		}
		return nil, At(data, at, fmt.Errorf("byte 0x%02x is not UTF-8: save the file as UTF-8", data[at]))
	}
	return data, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the
// zeros around a first character that is ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case len(data) < 2:
		return nil
	case starts("\xff\xfe\x00\x00") || bytes.HasPrefix(data[1:], []byte("\x00\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// At puts the line and column of a byte offset in text before an error.
func At(text []byte, offset int, err error) error {
	before := text[:min(max(offset, 0), len(text))]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Errorf("line %d, column %d: %w", line, column, err)
}
