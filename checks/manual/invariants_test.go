package manual

import "testing"

func TestInvariants(t *testing.T) { followPage(t, "docs/invariants.md", t.TempDir()) }
