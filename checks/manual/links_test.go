package manual

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/yuin/goldmark/ast"

	"github.com/topi-auth/topi/internal/testkit"
)

func TestLinksResolve(t *testing.T) {
	tree := os.DirFS(testkit.Root(t))
	for _, name := range glob(t, "*.md", "docs/*.md", "docs/guides/*.md", "examples/*.md", "conformance/*.md") {
		for _, link := range readPage(t, name).links() {
			if err := follow(tree, name, link); err != nil {
				t.Errorf("%s links to %s: %v", name, link, err)
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	links := readPage(t, "README.md").links()
	for _, name := range glob(t, "docs/*.md", "docs/guides/*.md") {
		if !slices.Contains(links, name) {
			t.Errorf("README.md does not link to %s", name)
		}
	}
}

func TestFollow(t *testing.T) {
	tree := fstest.MapFS{"docs/a.md": {Data: []byte("# Over `HTTP`, too\n## Again\n## Again\n")}, "LICENSE": {}}
	for link, resolves := range map[string]bool{
		"a.md": true, "../LICENSE": true, "a.md#over-http-too": true, "#again-1": true, "https://example.com/b.md": true,
		"b.md": false, "LICENSE": false, "../../LICENSE": false, "a.md#over": false, "#again-2": false,
	} {
		if err := follow(tree, "docs/a.md", link); (err == nil) != resolves {
			t.Errorf("%s: %v", link, err)
		}
	}
}

func glob(t *testing.T, patterns ...string) []string {
	t.Helper()
	var all []string
	for _, pattern := range patterns {
		names, err := fs.Glob(os.DirFS(testkit.Root(t)), pattern)
		if len(names) == 0 {
			t.Fatalf("nothing matches %s (%v)", pattern, err)
		}
		all = append(all, names...)
	}
	return all
}

func (p page) links() []string {
	var links []string
	for _, link := range nodes[*ast.Link](p.tree) {
		links = append(links, string(link.Destination))
	}
	for _, image := range nodes[*ast.Image](p.tree) {
		links = append(links, string(image.Destination))
	}
	return links
}

// follow finds the file and heading of a relative link. It leaves others alone.
func follow(tree fs.FS, from, link string) error {
	u, err := url.Parse(link)
	if err != nil || u.IsAbs() {
		return err
	}
	name := from
	if u.Path != "" {
		name = path.Join(path.Dir(from), u.Path)
	}
	if _, err := fs.Stat(tree, name); err != nil || u.Fragment == "" {
		return err
	}
	source, err := fs.ReadFile(tree, name)
	if err == nil && !slices.Contains(parsePage(name, source).anchors(), u.Fragment) {
		err = fmt.Errorf("%s has no such heading", name)
	}
	return err
}

var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

// anchors returns the ids that GitHub gives to the headings.
func (p page) anchors() []string {
	var ids []string
	seen := map[string]int{}
	for _, heading := range nodes[*ast.Heading](p.tree) {
		id := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(p.words(heading)), ""), " ", "-")
		seen[id]++
		if seen[id] > 1 {
			id = fmt.Sprintf("%s-%d", id, seen[id]-1)
		}
		ids = append(ids, id)
	}
	return ids
}
