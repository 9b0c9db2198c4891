package store

import (
	"bytes"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/topi-auth/topi/internal/testkit"
)

// flip changes one bit of a file, where it first holds some bytes.
func flip(t *testing.T, disk vfs.FS, path string, where []byte) {
	t.Helper()
	data := testkit.Must(readStart(disk, path, 1<<30))
	at := bytes.Index(data, where)
	if at < 0 {
		t.Fatalf("%s does not hold %q", path, where)
	}
	f := testkit.Must(disk.OpenReadWrite(path, vfs.WriteCategoryUnspecified))
	defer f.Close()
	testkit.Must(f.WriteAt([]byte{data[at] ^ 1}, int64(at)))
}

// With the witness behind, only damage to the last batch passes for the work of the power cut.
func TestPowerCutBeforeTheWitnessIsSynced(t *testing.T) {
	const batches = 20
	disk := vfs.NewCrashableMem()
	s := open(t, Options{Dir: "data", FS: disk})
	lagging := testkit.Must(readWitness(disk, "data")).encode()
	for n := range batches {
		set(t, s, fmt.Sprintf("key %02d", n), "1")
	}
	log := "data/db/" + logName(testkit.Must(s.logs())[0])
	for n := range batches {
		cut := disk.CrashClone(vfs.CrashCloneCfg{})
		f := testkit.Must(cut.Create("data/"+witnessFile, vfs.WriteCategoryUnspecified))
		testkit.Must(f.Write(bytes.Clone(lagging)))
		flip(t, cut, log, fmt.Appendf(nil, "key %02d", n))
		again, err := Open(Options{Dir: "data", FS: cut, ReadOnly: true})
		if err == nil {
			_ = again.Close()
		}
		if last := n == batches-1; last && err != nil || !last && !IsDamage(err) {
			t.Errorf("batch %d: %v", n, err)
		}
	}
}

func TestTheWitnessIsSyncedLaterAndNotForEachBatch(t *testing.T) {
	var armed atomic.Bool
	entered, release := make(chan struct{}), make(chan struct{})
	s := open(t, Options{Dir: "data", FS: errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && strings.HasSuffix(op.Path, witnessFile) && armed.CompareAndSwap(true, false) {
			close(entered)
			<-release
		}
		return nil
	}))})
	armed.Store(true)
	set(t, s, "a", "1")
	<-entered
	set(t, s, "b", "2") // which does not wait for that sync
	close(release)
}

func FuzzWitness(f *testing.F) {
	slot := testimony{mark{7, runID{1}}, true}.encode()
	f.Add(slot)
	f.Add(append(make([]byte, slotSpacing), slot...))
	f.Fuzz(func(t *testing.T, file []byte) {
		if got := parseWitness(file); got != nil && !bytes.Contains(file, got.append(nil)) {
			t.Errorf("%x reads as %+v", file, got)
		}
	})
}

func FuzzRunRecord(f *testing.F) {
	f.Add(runRecord{mark{7, runID{1}}, []fingerprint{{2}, {3}}}.encode())
	f.Fuzz(func(t *testing.T, value []byte) {
		if got, ok := parseRunRecord(value); ok && !bytes.Equal(got.encode(), value) {
			t.Errorf("%x reads as %+v", value, got)
		}
	})
}
