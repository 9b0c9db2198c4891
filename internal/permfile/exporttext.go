package permfile

import (
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/spool"
)

// A layout says how a format parts a file. Each batch is written, and so checked,
// as a file of its own; its entries are then cut out and joined with the others'.
// An entry starts with a new line, and that of a key has no other.
type layout struct {
	write          func(*File) ([]byte, error)
	keys, accounts string // start those sections
	between        string // two entries
	close, end     string // of a section, and of the file
}

var (
	yamlLayout = layout{write: (*File).YAML, keys: "\nkeys:", accounts: "\naccounts:", end: "\n"}
	jsonLayout = layout{write: (*File).JSON, keys: ",\n  \"keys\": {", accounts: ",\n  \"accounts\": {", between: ",", close: "\n  }", end: "\n}\n"}
)

// A Text is a whole permission file, ready to be written. It must be closed.
type Text struct {
	layout
	head                   []byte
	keyLines, accountLines spool.Spool
}

// Text returns the export as [File.YAML] or [File.JSON] would write it.
func (e *Export) Text(ctx context.Context, asJSON bool) (*Text, error) {
	t := &Text{layout: yamlLayout}
	if asJSON {
		t.layout = jsonLayout
	}
	var done int64
	err := e.batches(func(b *batch) error {
		if e.Progress != nil {
			e.Progress(done, e.count)
		}
		done += int64(len(b.Accounts))
		if err := ctx.Err(); err != nil {
			return err
		}
		return t.add(b)
	})
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// AccountsYAML exports a few accounts.
func AccountsYAML(w analysis.World, names ...antelope.Name) (string, error) {
	e := NewExport(w.Dialect)
	defer e.Close()
	if err := e.Add(w, names...); err != nil {
		return "", err
	}
	text, err := e.Text(context.Background(), false)
	if err != nil {
		return "", err
	}
	defer text.Close()
	var out strings.Builder
	_, err = text.WriteTo(&out)
	return out.String(), err
}

func (t *Text) add(b *batch) error {
	text, err := t.write(&b.File)
	if err != nil {
		return err
	}
	text, accounts, _ := bytes.Cut(text, []byte(t.accounts))
	head, keys, _ := bytes.Cut(text, []byte(t.keys))
	t.head = head
	lines := bytes.SplitN(keys, []byte("\n"), b.fresh+2)
	if fresh := bytes.Join(lines[:b.fresh+1], []byte("\n")); len(fresh) > 0 {
		if err := t.join(&t.keyLines, bytes.TrimSuffix(fresh, []byte(t.between))); err != nil {
			return err
		}
	}
	return t.join(&t.accountLines, bytes.TrimSuffix(accounts, []byte(t.close+t.end)))
}

func (t *Text) join(section *spool.Spool, entries []byte) error {
	if section.Size() > 0 {
		entries = append([]byte(t.between), entries...)
	}
	_, err := section.Write(entries)
	return err
}

// A piece is a part of the text.
type piece interface {
	io.WriterTo
	Size() int64
}

func (t *Text) pieces() []piece {
	pieces := []piece{bytes.NewReader(t.head)}
	if t.keyLines.Size() > 0 {
		pieces = append(pieces, strings.NewReader(t.keys), &t.keyLines, strings.NewReader(t.close))
	}
	return append(pieces, strings.NewReader(t.accounts), &t.accountLines, strings.NewReader(t.close+t.end))
}

// Size counts its bytes.
func (t *Text) Size() (n int64) {
	for _, p := range t.pieces() {
		n += p.Size()
	}
	return n
}

// WriteTo implements io.WriterTo.
func (t *Text) WriteTo(w io.Writer) (written int64, _ error) {
	for _, p := range t.pieces() {
		n, err := p.WriteTo(w)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// Close frees its temporary files.
func (t *Text) Close() {
	t.keyLines.Close()
	t.accountLines.Close()
}
