package manual

import (
	"go/ast"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	table "github.com/yuin/goldmark/extension/ast"

	"github.com/topi-auth/topi/internal/testkit"
)

// tuning holds the constants that the page leaves out, because they change only
// how fast topi is, never what it accepts or answers.
var tuning = strings.Fields(`
	ClusterBytesPerSecond ClusterPoll CheckpointBytes DelayedPerUpdate PrunedPerUpdate
	FetchAhead IDFilterBytes IDFilterLoad RecentRecords RecentRecordBytes StoreBufferBytes Unpacking WorkPerMicrosecond`)

// TestLimits holds each row of docs/limits.md against internal/limits. The first
// quantities in a row's second cell are the values of the constants in its last.
func TestLimits(t *testing.T) {
	values := limitValues(t)
	for _, name := range tuning {
		if _, ok := values[name]; !ok {
			t.Errorf("internal/limits no longer has %s", name)
		}
		delete(values, name)
	}
	p := readPage(t, "docs/limits.md")
	for _, row := range nodes[*table.TableRow](p.tree) {
		what, shown := p.words(row.FirstChild()), p.words(row.FirstChild().NextSibling())
		amounts := quantities(shown)
		for i, name := range strings.Split(p.words(row.LastChild()), ", ") {
			value, ok := values[name]
			if !ok {
				t.Errorf("%s: %q is not in internal/limits, or is listed twice", what, name)
			} else if i >= len(amounts) || amounts[i] != value {
				t.Errorf("%s: the page says %q, but %s is %d", what, shown, name, value)
			}
			delete(values, name)
		}
	}
	for name := range values {
		t.Errorf("docs/limits.md lacks limits.%s", name)
	}
}

// limitValues returns every constant of internal/limits, with times in nanoseconds.
func limitValues(t *testing.T) map[string]int64 {
	set := token.NewFileSet()
	var files []*ast.File
	for _, name := range glob(t, "internal/limits/*.go") {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(set, filepath.Join(testkit.Root(t), name), nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	config := types.Config{Importer: importer.ForCompiler(set, "source", nil)}
	pkg, err := config.Check("limits", set, files, nil)
	if err != nil {
		t.Fatal(err)
	}
	values := map[string]int64{}
	for _, name := range pkg.Scope().Names() {
		c, ok := pkg.Scope().Lookup(name).(*types.Const)
		if !ok {
			t.Fatalf("limits.%s is not a constant", name)
		}
		values[name], _ = constant.Int64Val(c.Val())
		switch {
		case strings.HasSuffix(name, "Sec"):
			values[name] *= int64(time.Second)
		case strings.HasSuffix(name, "Micros"), name == "WASMCompileEffort":
			values[name] *= int64(time.Microsecond)
		}
	}
	return values
}

var (
	quantity = regexp.MustCompile(`(\d+(?:,\d{3})*)(?: (\w+))?`)
	units    = map[string]int64{
		"KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30, "Mi": 1 << 20, "million": 1e6, "billion": 1e9,
		"ms": 1e6, "s": 1e9, "minute": 60e9, "minutes": 60e9, "hour": 3600e9, "hours": 3600e9, "days": 86400e9,
	}
)

func quantities(text string) []int64 {
	var amounts []int64
	for _, match := range quantity.FindAllStringSubmatch(text, -1) {
		n, _ := strconv.ParseInt(strings.ReplaceAll(match[1], ",", ""), 10, 64)
		amounts = append(amounts, n*max(1, units[match[2]]))
	}
	return amounts
}
