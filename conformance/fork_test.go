package conformance

import (
	"errors"
	"strings"
	"testing"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
	"github.com/topi-auth/topi/conformance/internal/replay"
	"github.com/topi-auth/topi/topitest"
)

// TestRecordingsEndOnAFork begins each case on one chain, and ends it on a fork of that.
func TestRecordingsEndOnAFork(t *testing.T) {
	loaded, err := cases.Load("cases/worlds.jsonl.gz", "cases/system.jsonl", "cases/contracts.jsonl", "cases/shelves.jsonl.gz", "cases/table-queries.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range loaded {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			play := func(chain *topitest.Chain, part cases.Case) error {
				_, err := replay.Target{URL: node.URL(chain.URL()), Sleep: chain.Advance}.Play(t.Context(), part)
				return err
			}
			first, rest := c.Split()
			upstream := topitest.New(t)
			if err := play(upstream, first); err != nil {
				t.Fatal(err)
			}
			err := play(topitest.New(t, topitest.WithFork(upstream.URL())), rest)
			if err != nil && !endsAtUnlistedTable(c, err) {
				t.Fatal(err)
			}
		})
	}
}

// endsAtUnlistedTable reports whether a case that uses the table which the shelf's
// ABI omits has met the error that names it. No node shows such a table's rows.
func endsAtUnlistedTable(c cases.Case, err error) bool {
	difference, ok := errors.AsType[*replay.Difference](err)
	usesIt := strings.HasSuffix(c.Name, "-unlisted") || c.Name == "tables/queries"
	return ok && usesIt && strings.Contains(difference.Detail, "the fork cannot read table hidden of shelf.") &&
		strings.Contains(difference.Detail, `"contract_table_query_exception"`)
}
