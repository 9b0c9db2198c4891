package permfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/words"
)

// An Error says what is wrong with a file, and where. Both numbers start at 1.
type Error struct {
	Line, Column int
	Message      string
	Path         string // as in [File]
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func errorAt(n *yaml.Node, format string, args ...any) *Error {
	return &Error{Line: n.Line, Column: n.Column, Message: secret.Redact(fmt.Sprintf(format, args...))}
}

// stray matches a code fence, a line that is a comment in JSON, and blanks that end a line.
var stray = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?m)^[ \t]*(```|~~~|//).*$|[ \t]+$") })

// document returns the one YAML document in data. Following its aliases is safe.
func document(data []byte) (*yaml.Node, error) {
	if len(data) > limits.PermissionFileBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB for a permission file", limits.PermissionFileBytes>>20)
	}
	text, err := input.Text(data)
	if err != nil {
		return nil, err
	}
	// What comes along from a chat or a web page goes, and every line keeps its number.
	text = []byte(strings.NewReplacer("\u00a0", " ", "\u200b", "", "\ufeff", "").Replace(string(text)))
	text = stray().ReplaceAll(text, nil)

	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errors.New(`it is empty; a permission file starts with "version: 1"`)
		case errors.Is(err, io.EOF):
			m := measurer{sizes: map[*yaml.Node]extent{}}
			_, err := m.measure(root, 1)
			return root, err
		case err != nil:
			return nil, syntaxError(text, err)
		case len(doc.Content) == 0 || isNull(doc.Content[0]):
		case root != nil:
			return nil, errorAt(doc.Content[0], "a second document starts here, and a permission file has one")
		default:
			root = doc.Content[0]
		}
	}
}

func syntaxError(text []byte, err error) error {
	e, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return errors.New(secret.Redact(err.Error()))
	}
	message := secret.Redact(e.Message)
	if e.Mark.Line == 0 {
		return input.At(text, e.Mark.Index, errors.New(message))
	}
	lines := bytes.SplitN(text, []byte("\n"), e.Mark.Line+1)
	line := lines[min(e.Mark.Line, len(lines))-1]
	indent := line[:len(line)-len(bytes.TrimLeft(line, " \t"))]
	_, value, _ := bytes.Cut(line, []byte(":"))
	switch {
	case bytes.ContainsRune(indent, '\t') && e.Mark.Column <= len(indent):
		message = "this line is indented with a tab, and YAML takes only spaces"
	case strings.HasPrefix(message, "mapping values are not allowed") && words.IsQuorum(string(value)):
		message = "M of N with a colon in it needs quotes around it"
	case strings.HasPrefix(message, "mapping values are not allowed"):
		message += ": check this line's indentation, and the colon on the line before"
	case e.ContextMsg != "" && e.ContextMark.Line != 0 && e.ContextMark != e.Mark:
		message += fmt.Sprintf(" %s that starts at line %d, column %d", e.ContextMsg, e.ContextMark.Line, e.ContextMark.Column)
	}
	return &Error{Line: e.Mark.Line, Column: max(e.Mark.Column, 1), Message: message}
}

// An extent is a node's size and height with its aliases followed.
type extent struct{ bytes, height int }

// A measurer checks the limits on nesting and aliases without following any.
type measurer struct {
	sizes map[*yaml.Node]extent // of anchors that have ended
	added int
}

func (m *measurer) measure(n *yaml.Node, depth int) (extent, error) {
	e := extent{bytes: len(n.Value) + 2}
	if n.Kind == yaml.AliasNode {
		var ended bool
		if e, ended = m.sizes[n.Alias]; !ended {
			return e, errorAt(n, "the alias *%s must follow the end of what it stands for", brief(n.Value))
		}
		if m.added += e.bytes; m.added > limits.PermissionFileAliasBytes {
			return e, errorAt(n, "aliases add more than the limit of %d MiB to the file", limits.PermissionFileAliasBytes>>20)
		}
	}
	if depth+e.height > limits.PermissionFileDepth {
		return e, errorAt(n, "this is nested deeper than the limit of %d levels", limits.PermissionFileDepth)
	}
	if n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str" && n.Tag != "!!int" && n.Tag != "!!merge" {
		return e, errorAt(n, "the tag %s has no meaning in a permission file", brief(n.Tag))
	}
	for _, child := range n.Content {
		c, err := m.measure(child, depth+1)
		if err != nil {
			return e, err
		}
		e = extent{e.bytes + c.bytes, max(e.height, c.height+1)}
	}
	if n.Anchor != "" {
		m.sizes[n] = e
	}
	return e, nil
}
