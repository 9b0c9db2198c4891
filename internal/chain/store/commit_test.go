package store

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/topi-auth/topi/internal/limits"
)

// slowDisk opens a store whose next sync of the log, once armed, signals
// entered and waits for release.
func slowDisk(t *testing.T) (s *Store, entered, release chan struct{}) {
	var armed atomic.Bool
	entered, release = make(chan struct{}), make(chan struct{})
	s = open(t, Options{Dir: "data", FS: errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSyncData && strings.HasSuffix(op.Path, ".log") && armed.CompareAndSwap(true, false) {
			close(entered)
			<-release
		}
		return nil
	}))})
	armed.Store(true)
	return s, entered, release
}

func TestManyUpdatesShareASyncAndNoneShowsBeforeIt(t *testing.T) {
	s, entered, release := slowDisk(t)
	first := trySet(s, "a", "0")
	<-entered
	reader, _ := s.Update(func(*Overlay) error { return nil })
	var last *Commit
	for i := range 100 {
		last = trySet(s, "a", fmt.Sprint(i))
	}
	wantContents(t, s)
	for _, c := range []*Commit{first, reader, last} {
		select {
		case <-c.done:
			t.Error("a commit was done before its sync")
		default:
		}
	}
	close(release)
	if err := last.Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	wantContents(t, s, "a=99")
	if stats := s.Stats(); stats.Batches != 2 || stats.Writes != 2 {
		t.Errorf("got %+v, want two batches of one write", stats)
	}
}

func TestSlowDiskPushesBack(t *testing.T) {
	s, entered, release := slowDisk(t)
	trySet(s, "a", "0")
	<-entered
	big := trySet(s, "big", strings.Repeat("x", limits.UnsyncedBytes))
	if err := trySet(s, "b", "1").Wait(t.Context()); !errors.Is(err, ErrBusy) {
		t.Errorf("got %v, want ErrBusy", err)
	}
	close(release)
	if err := big.Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	set(t, s, "b", "1")
}

// The disk fills at each write operation in turn: in the log, a flush, the
// manifest, or Open itself.
func TestFullDiskStopsWritesAndLosesNothing(t *testing.T) {
	value := strings.Repeat("v", 6000)
	for failAt := int64(1); failAt < 200; failAt += 1 + failAt/60 {
		disk := vfs.NewCrashableMem()
		var ops atomic.Int64
		s, err := Open(Options{Dir: "data", BufferBytes: 32 << 10, FS: errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
			switch op.Kind {
			case errorfs.OpCreate, errorfs.OpFileWrite, errorfs.OpFileSync, errorfs.OpFileSyncData:
				if ops.Add(1) == failAt {
					return syscall.ENOSPC
				}
			}
			return nil
		}))})
		acknowledged := 0
		for err == nil {
			if err = trySet(s, fmt.Sprintf("k%04d", acknowledged), value).Wait(t.Context()); err == nil {
				acknowledged++
			}
		}
		if !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("operation %d: the error does not name the cause: %v", failAt, err)
		}
		if s != nil {
			if err := trySet(s, "later", "1").Wait(t.Context()); !errors.Is(err, ErrStopped) {
				t.Fatalf("operation %d: a later write gave %v", failAt, err)
			}
			if n := len(contents(t, s)); n < acknowledged {
				t.Fatalf("operation %d: readers see %d of %d", failAt, n, acknowledged)
			}
			if err := s.Close(); !errors.Is(err, ErrStopped) {
				t.Fatalf("operation %d: Close gave %v", failAt, err)
			}
		}
		s = open(t, Options{Dir: "data", FS: disk.CrashClone(vfs.CrashCloneCfg{})})
		if n := len(contents(t, s)); n < acknowledged || n > acknowledged+1 {
			t.Fatalf("operation %d: %d keys after %d were acknowledged", failAt, n, acknowledged)
		}
		_ = s.Close()
	}
}

type journalFunc func(Position, []Write) error

func (journalFunc) Term() uint64                            { return 7 }
func (f journalFunc) Append(last Position, w []Write) error { return f(last, w) }

func epoch(s *Store) (n uint64) {
	_, _ = s.Update(func(o *Overlay) error { n = o.Epoch(); return nil })
	return n
}

func TestLostBatchEndsTheLead(t *testing.T) {
	leader, follower := open(t, Options{Replica: true}), open(t, Options{Replica: true})
	if err := trySet(leader, "a", "0").Wait(t.Context()); !errors.Is(err, ErrFollower) {
		t.Fatalf("before Lead: %v", err)
	}
	var seen []string
	entered, release := make(chan struct{}), make(chan struct{})
	journal := journalFunc(func(last Position, w []Write) error {
		if w[0].Key == "lost" {
			close(entered)
			<-release
			return ErrUnknownOutcome
		}
		err := follower.Apply(Position{last.Seq + 1, 7}, w)
		seen = append(seen, fmt.Sprint(follower.Seq(), w[0].Key))
		return err
	})
	leader.Lead(journal)
	set(t, leader, "a", "1")
	before := epoch(leader)
	flying := trySet(leader, "lost", "1")
	<-entered
	behind := trySet(leader, "behind", "1")
	close(release)
	if err := flying.Wait(t.Context()); !errors.Is(err, ErrUnknownOutcome) {
		t.Errorf("the batch in flight gave %v", err)
	}
	if err := behind.Wait(t.Context()); !errors.Is(err, ErrFollower) {
		t.Errorf("the batch behind it gave %v", err)
	}
	if leader.Leading() {
		t.Error("still leading")
	}
	leader.Lead(journal)
	if epoch(leader) == before {
		t.Error("the epoch did not change")
	}
	set(t, leader, "b", "2")
	wantContents(t, leader, "a=1", "b=2")
	wantContents(t, follower, "a=1", "b=2")
	if !slices.Equal(seen, []string{"1a", "2b"}) || follower.Position() != leader.Position() {
		t.Errorf("the follower saw %q and is at %v, the leader at %v", seen, follower.Position(), leader.Position())
	}
	if err := follower.Apply(Position{9, 7}, nil); err == nil {
		t.Error("a batch out of order was applied")
	}
}

func TestUnfinishedLoadIsNeverServed(t *testing.T) {
	for _, replica := range []bool{false, true} {
		o := Options{Dir: "data", FS: vfs.NewMem(), Replica: replica}
		s := open(t, o)
		if err := s.Apply(Position{Seq: 1}, []Write{{"old", []byte("1")}}); err != nil {
			t.Fatal(err)
		}
		cut := errors.New("cut short")
		err := s.Load(Position{Seq: 9}, func(yield func([]Write, error) bool) {
			_ = yield([]Write{{"new", []byte("1")}}, nil) && yield(nil, cut)
		})
		if !errors.Is(err, cut) {
			t.Fatal(err)
		}
		wantContents(t, s, "old=1")
		_ = s.Close()
		s, err = Open(o)
		if !replica {
			if err == nil || !strings.Contains(err.Error(), "did not finish") {
				t.Errorf("reopening gave %v", err)
			}
			continue
		}
		if err != nil || s.Seq() != 0 {
			t.Fatalf("the replica reopened with %v", err)
		}
		if err := s.Load(Position{Seq: 9}, func(yield func([]Write, error) bool) { yield([]Write{{"whole", []byte("1")}}, nil) }); err != nil {
			t.Fatal(err)
		}
		wantContents(t, s, "whole=1")
		_ = s.Close()
	}
}
