package inspect_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/inspect"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

func TestASnapshotAnswersManyAtOnceUntilItIsClosed(t *testing.T) {
	const members = 50
	path := filepath.Join(t.TempDir(), "snapshot")
	if err := os.WriteFile(path, snapshots.Bytes(snapshots.Crowd(6, members, 1).Sections()), 0o600); err != nil {
		t.Fatal(err)
	}
	src := testkit.Must(inspect.Open(inspect.Options{Files: []string{path}}))
	var askers sync.WaitGroup
	for n := range members {
		askers.Go(func() {
			reach, err := src.Reach(t.Context(), snapshots.MemberKey(n, antelope.Active))
			if err != nil || !strings.Contains(testchain.JSON(reach), snapshots.Member(n).String()) {
				t.Errorf("the key of member %d reaches %+v (%v)", n, reach, err)
			}
		})
	}
	askers.Wait()
	if err := errors.Join(src.Close(), src.Close()); err != nil {
		t.Fatal(err)
	}
	if ways, err := src.Who(t.Context(), inspect.Query{Account: snapshots.Member(0)}); err == nil {
		t.Errorf("a closed source answers %+v", ways)
	}

	node := testkit.Must(client.New("http://127.0.0.1:1"))
	if _, err := inspect.Open(inspect.Options{Node: node, Files: []string{path}}); err == nil {
		t.Error("a node and a snapshot were taken together")
	}
}
