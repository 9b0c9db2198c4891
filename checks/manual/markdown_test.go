// Package manual has only tests, which keep the Markdown pages true: their
// commands print what they show, their links resolve, and their limits are
// those of the code.
package manual

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/topi-auth/topi/internal/testkit"
)

type page struct {
	name   string // from the root of the repository, with slashes
	source []byte
	tree   ast.Node
}

func readPage(t *testing.T, name string) page {
	t.Helper()
	source, err := os.ReadFile(filepath.Join(testkit.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return parsePage(name, source)
}

func parsePage(name string, source []byte) page {
	source = bytes.ReplaceAll(source, []byte("\r\n"), []byte("\n"))
	parser := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser()
	return page{name, source, parser.Parse(text.NewReader(source))}
}

// nodes returns those of type N at or below root, in the order of the page.
func nodes[N ast.Node](root ast.Node) []N {
	var found []N
	if n, ok := root.(N); ok {
		found = append(found, n)
	}
	for child := root.FirstChild(); child != nil; child = child.NextSibling() {
		found = append(found, nodes[N](child)...)
	}
	return found
}

// words returns a node's text without its markup.
func (p page) words(n ast.Node) string {
	var b strings.Builder
	for _, part := range nodes[*ast.Text](n) {
		b.Write(part.Value(p.source))
	}
	return b.String()
}

func (p page) lineAt(offset int) int { return 1 + bytes.Count(p.source[:offset], []byte("\n")) }
