package analysis_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

// unlink is an edit of a, declared as a permission, with more bytes after its own.
func unlink(as string, rest []byte) antelope.Action {
	a := sketch.Native(&antelope.UnlinkAuth{Account: antelope.MustName("a")}, "a@"+as)
	a.Data = append(a.Data, rest...)
	return a
}

func by(permission string) []byte { return antelope.MustName(permission).Append(nil) }

func TestRunChangeLimits(t *testing.T) {
	type actions = []antelope.Action
	// An updateauth whose count of waits takes two bytes.
	padded := sketch.Native(&antelope.UpdateAuth{Account: antelope.MustName("a"), Authority: sketch.Authority("K")}, "a@owner")
	padded.Data = slices.Concat(padded.Data[:len(padded.Data)-1], []byte{0x80, 0}, by("owner"))
	for _, c := range []struct {
		limits  string
		actions actions
		want    string
	}{
		{"", actions{unlink("active", nil)}, ""},
		{"", actions{unlink("active", by("active"))}, ""},
		{"", actions{unlink("active", by("owner"))}, "does not declare a@owner"},
		{"", actions{unlink("active", []byte{1})}, "too short"},
		{"a allows owner", actions{unlink("owner", nil)}, "must name its declared permission"},
		{"a allows owner", actions{unlink("owner", by(""))}, "must name its declared permission"},
		{"a allows owner", actions{unlink("owner", by("owner")), padded}, ""},
		{"a allows owner", actions{unlink("active", by("active"))}, "a@active may not edit a, whose change limit allows only owner"},
		{"a allows owner", actions{unlink("active", by("owner"))}, "does not declare a@owner"},
		{"a bars pay", actions{unlink("active", by("active"))}, ""},
		{"a bars pay", actions{unlink("pay", by("pay"))}, "whose change limit bars pay"},
		{"b allows owner", actions{unlink("active", nil)}, ""},
		{"a allows owner", actions{sketched.SetLimit("a allows"), unlink("active", nil)}, ""},
		{"", actions{sketched.SetLimit("a bars pay"), unlink("active", nil)}, "must name its declared permission"},
		{"", actions{sketched.SetLimit("a bars owner")}, "must allow owner"},
		{"", actions{sketched.SetLimit("a allows active")}, "must allow owner"},
	} {
		_, err := sketched.Limited(sketched.World("a"), c.limits).RunChangeLimits(c.actions)
		refusal, _ := errors.AsType[*authz.Refusal](err)
		if c.want == "" && err != nil || c.want != "" && (refusal == nil || refusal.Action != len(c.actions)-1 || !strings.Contains(refusal.Message, c.want)) {
			t.Errorf("%q, %x: got %v, want %q", c.limits, c.actions[len(c.actions)-1].Data, err, c.want)
		}
	}
}

func TestAChainWithoutChangeLimitsIgnoresThem(t *testing.T) {
	run, err := sketched.World("a").RunChangeLimits([]antelope.Action{sketched.SetLimit("a allows owner"), unlink("active", by("owner"))})
	if err != nil || len(run.Set) > 0 {
		t.Errorf("%+v, %v", run, err)
	}
}

func FuzzChangeLimits(f *testing.F) {
	f.Add([]byte(sketched.SetLimit("a bars pay").Data), by("active"))
	w := sketched.Limited(sketched.World("a"), "")
	f.Fuzz(func(t *testing.T, data, rest []byte) {
		set := sketched.SetLimit("a allows")
		set.Data = data
		run, err := w.RunChangeLimits([]antelope.Action{set, unlink("active", rest)})
		limit := run.Set[antelope.MustName("a")]
		if !limit.Allows(antelope.Owner) {
			t.Errorf("owner is barred by %+v", limit)
		}
		if err == nil && limit.InForce() && (!limit.Allows(antelope.Active) || !strings.HasPrefix(string(rest), string(by("active")))) {
			t.Errorf("%+v lets %x pass", limit, rest)
		}
	})
}
