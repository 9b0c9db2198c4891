package conformance

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
	"github.com/topi-auth/topi/conformance/internal/replay"
	"github.com/topi-auth/topi/topitest"
)

// recording is a case or a world of signer sets. Its check returns the first difference.
type recording struct {
	name  string
	check func(*testing.T) error
}

// TestRecordings has a subtest for each recording, under the recording's name.
func TestRecordings(t *testing.T) {
	for _, r := range slices.Concat(recordedCases(t), recordedSigners(t)) {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			err := r.check(t)
			if err != nil {
				t.Fatal(err)
			}
		})
	}
}

// recordedCases gives each case a chain of its own, whose clock it can move at once.
func recordedCases(t *testing.T) []recording {
	files, err := filepath.Glob("cases/*")
	if err != nil || len(files) == 0 {
		t.Fatalf("there are no case files (%v)", err)
	}
	genesis, err := os.ReadFile("deep/genesis.json")
	if err != nil {
		t.Fatal(err)
	}
	return append(casesIn(t, files), casesIn(t, []string{"deep/cases.jsonl.gz"}, topitest.WithSpring(), topitest.WithGenesisJSON(genesis))...)
}

func casesIn(t *testing.T, files []string, options ...topitest.Option) []recording {
	loaded, err := cases.Load(files...)
	if err != nil {
		t.Fatal(err)
	}
	var recordings []recording
	for _, c := range loaded {
		recordings = append(recordings, recording{c.Name, func(t *testing.T) error {
			chain := topitest.New(t, options...)
			target := replay.Target{URL: node.URL(chain.URL()), Sleep: chain.Advance}
			_, err := target.Play(t.Context(), c)
			return err
		}})
	}
	return recordings
}
