package store_test

import (
	"bytes"
	"context"
	"hash/crc64"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// dataDir is where an image is mounted.
const dataDir = "data"

// An image is the files of a data directory, by their paths in it. Their bytes are shared, and never changed.
type image map[string][]byte

func imageOf(disk vfs.FS) image {
	files := image{}
	for _, dir := range []string{"", "db"} {
		names, _ := disk.List(path.Join(dataDir, dir)) // db may be lost
		for _, name := range names {
			f := testkit.Must(disk.Open(path.Join(dataDir, dir, name)))
			if info := testkit.Must(f.Stat()); !info.IsDir() && name != "LOCK" {
				data := make([]byte, info.Size())
				_, _ = io.ReadFull(f, data)
				files[path.Join(dir, name)] = data
			}
			_ = f.Close()
		}
	}
	return files
}

// fixture reads a directory that an earlier topi wrote.
func fixture(dir string) image {
	files, root := image{}, os.DirFS(dir)
	for _, name := range slices.Concat(testkit.Must(fs.Glob(root, "*")), testkit.Must(fs.Glob(root, "db/*"))) {
		if name != "db" && path.Base(name) != "LOCK" {
			files[name] = testkit.Must(fs.ReadFile(root, name))
		}
	}
	return files
}

func formatOne() image { return fixture("../backup/testdata/v1") }

func (files image) equal(other image) bool { return maps.EqualFunc(files, other, bytes.Equal) }

func (files image) names() []string { return slices.Sorted(maps.Keys(files)) }

// ending returns the names with a suffix.
func (files image) ending(suffix string) []string {
	return slices.DeleteFunc(files.names(), func(name string) bool { return !strings.HasSuffix(name, suffix) })
}

// copyTo writes the files. A name that ends in a slash is a folder.
func (files image) copyTo(disk *vfs.MemFS) *vfs.MemFS {
	for name, data := range files {
		_ = disk.MkdirAll(path.Dir(dataDir+"/"+name), 0o700)
		if !strings.HasSuffix(name, "/") {
			f := testkit.Must(disk.Create(path.Join(dataDir, name), vfs.WriteCategoryUnspecified))
			testkit.Must(f.Write(slices.Clone(data))) // which a file of Pebble's may change
			_ = f.Close()
		}
	}
	return disk
}

// mount returns a disk that holds the files, synced.
func (files image) mount() *vfs.MemFS { return killed(files.copyTo(vfs.NewCrashableMem())) }

// killed returns a disk as the end of a process leaves it, with all that was written.
func killed(disk *vfs.MemFS) *vfs.MemFS {
	return disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 100, RNG: rand.New(rand.NewPCG(0, 0))})
}

// A state is a checksum of all keys and values.
type state uint64

var stateTable = crc64.MakeTable(crc64.ECMA)

func stateOf(s *store.Store) (state, error) {
	var sum uint64
	err := s.Latest().Scan(nil, nil, store.Ascending, func(key, value []byte) error {
		sum = crc64.Update(crc64.Update(sum, stateTable, key), stateTable, value)
		return nil
	})
	return state(sum), err
}

// A scene is a directory as some ending left it.
type scene struct {
	name    string
	files   image
	replica bool
	right   []state // what it may hold: the acknowledged state, or that with the batch in flight
	older   []image // itself, earlier
	others  []image // other chains, and copies of this one that went their own way
}

// A career is the life of one directory, over several starts of its node.
type career struct {
	t       *testing.T
	rng     *rand.Rand
	name    string
	prefix  string // of its accounts
	replica bool
	sent    int

	past   []image
	scenes []*scene
}

// trap lets a test act at operations on a disk.
type trap struct {
	onLogSync  atomic.Pointer[func()] // called once
	holdNext   atomic.Bool            // hold up the flush that follows the next new log
	holding    atomic.Bool
	release    chan struct{}
	logsReused atomic.Int32
}

func (p *trap) inject(op errorfs.Op) error {
	isLog, created := strings.HasSuffix(op.Path, ".log"), op.Kind == errorfs.OpCreate || op.Kind == errorfs.OpReuseForWrite
	switch {
	case isLog && created:
		if op.Kind == errorfs.OpReuseForWrite {
			p.logsReused.Add(1)
		}
		p.holding.Store(p.holdNext.Load())
	case created && strings.HasSuffix(op.Path, ".sst") && p.holding.Load():
		<-p.release
	case isLog && op.Kind == errorfs.OpFileSyncData:
		if f := p.onLogSync.Swap(nil); f != nil {
			(*f)()
		}
	}
	return nil
}

// stateJournal stands in for PostgreSQL, and notes each state that a replica passes through.
type stateJournal struct {
	store  *store.Store
	mu     sync.Mutex
	states []state
}

func (*stateJournal) Term() uint64 { return 1 }

func (j *stateJournal) Append(store.Position, []store.Write) error {
	st, err := stateOf(j.store)
	j.mu.Lock()
	defer j.mu.Unlock()
	j.states = append(j.states, st)
	return err
}

func (j *stateJournal) passed() []state {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Clone(j.states)
}

// live starts a node on files and runs it until it has a recycled log and two
// that are not flushed. It adds three scenes: the process is killed with a batch
// in flight, the power is cut with another, and the node is stopped.
func (c *career) live(files image) (afterKill, afterStop *scene) {
	disk, p := files.mount(), &trap{release: make(chan struct{})}
	s := testkit.Must(store.Open(store.Options{
		Dir: dataDir, FS: errorfs.Wrap(disk, errorfs.InjectorFunc(p.inject)), Replica: c.replica, BufferBytes: 24 << 10,
	}))
	journal := &stateJournal{store: s}
	if c.replica {
		s.Lead(journal)
	}
	var now atomic.Int64
	l := testkit.Must(ledger.Open(s, ledger.Config{Now: func() time.Time { return testchain.Start.Add(time.Duration(now.Load())) }}))
	chain := &testchain.Chain{Ledger: l, Store: s}

	// send runs a transaction, and returns the disk as cut left it before the batch was synced.
	send := func(cut func() *vfs.MemFS) *scene {
		var files image
		c.sent++
		now.Store(int64(c.sent) * int64(ledger.BlockInterval) / 4)
		r := testkit.Must(chain.Request(ledger.Commit, chain.Transaction(act.DevAccount(antelope.EOSIO, act.Name(c.prefix, c.sent)))))
		before := testkit.Must(stateOf(s))
		capture := sync.OnceFunc(func() { files = imageOf(cut()) })
		p.onLogSync.Store(&capture)
		testkit.Must(chain.Submit(context.Background(), r))
		capture() // a replica syncs nothing
		return &scene{files: files, right: append(journal.passed(), before, testkit.Must(stateOf(s)))}
	}
	kill := func() *vfs.MemFS { return killed(disk) }
	carryOn := func() { c.past = append(c.past, send(kill).files) }
	for p.logsReused.Load() == 0 {
		carryOn()
	}
	for p.holdNext.Store(true); !p.holding.Load(); {
		carryOn()
	}
	carryOn()
	afterKill = c.add("killed", send(kill))

	// The power is cut once the late syncs have had their time. For sooner, see TestPowerCutBeforeTheWitnessIsSynced.
	if f, err := disk.OpenReadWrite(path.Join(dataDir, "ACKNOWLEDGED"), vfs.WriteCategoryUnspecified); err == nil {
		_, _ = f.Sync(), f.Close()
	}
	c.add("without power", send(func() *vfs.MemFS {
		return disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50, RNG: c.rng})
	}))

	p.holdNext.Store(false)
	close(p.release)
	if err := l.Close(); err != nil {
		c.t.Fatal(err)
	}
	return afterKill, c.stop(s, disk)
}

func (c *career) stop(s *store.Store, disk vfs.FS) *scene {
	last := testkit.Must(stateOf(s))
	if err := s.Close(); err != nil {
		c.t.Fatal(err)
	}
	return c.add("stopped", &scene{files: imageOf(disk), right: []state{last}})
}

func (c *career) add(ending string, sc *scene) *scene {
	sc.name, sc.replica, sc.older = c.name+", "+ending, c.replica, slices.Clip(c.past)
	c.scenes = append(c.scenes, sc)
	return sc
}

// resume carries on from a scene.
func (c *career) resume(from *scene) (afterKill, afterStop *scene) {
	c.past = append(slices.Clone(from.older), from.files)
	return c.live(from.files)
}

// load starts the directory with a bulk copy of a new chain.
func (c *career) load(load func(to *store.Store, from store.Reader) error) *scene {
	disk := vfs.NewMem()
	s := testkit.Must(store.Open(store.Options{Dir: dataDir, FS: disk, Replica: c.replica}))
	c.past = append(c.past, imageOf(disk))
	if err := load(s, testchain.New(c.t, antelope.EOSIO, c.prefix).Store.Latest()); err != nil {
		c.t.Fatal(err)
	}
	return c.stop(s, disk)
}

func restore(to *store.Store, from store.Reader) error {
	return to.Load(store.Position{Seq: 1}, store.Chunks(from))
}

func fill(to *store.Store, from store.Reader) error {
	return to.Fill(context.Background(), func(b *store.Bulk) error {
		return from.Scan(nil, nil, store.Ascending, func(key, value []byte) error { b.Set(key, value); return nil })
	})
}

// stage makes directories of every origin. Each has a twin, which does the same
// with other names, so that its files have the same names and often the same
// sizes; and a copy that goes its own way.
func stage(t *testing.T) (scenes []*scene) {
	for n, origin := range []struct {
		name    string
		replica bool
		begin   func(*career) *scene
	}{
		{"new", false, func(*career) *scene { return &scene{} }},
		{"restored", false, func(c *career) *scene { return c.load(restore) }},
		{"filled", false, func(c *career) *scene { return c.load(fill) }},
		{"of format 1", false, func(*career) *scene { return &scene{files: formatOne()} }},
		{"replica", true, func(c *career) *scene { return c.load(restore) }},
	} {
		begin := func(prefix string) *career {
			return &career{t: t, rng: rand.New(rand.NewPCG(uint64(n), 16)), name: origin.name, prefix: prefix, replica: origin.replica}
		}
		own, twin, copied := begin("own"), begin("two"), begin("cop")
		afterKill, _ := own.resume(origin.begin(own))
		copied.sent = own.sent
		shared := len(own.scenes) // of which the copy is only a later state
		own.resume(afterKill)
		copied.resume(afterKill)
		afterKill, _ = twin.resume(origin.begin(twin))
		twin.resume(afterKill)

		others := []image{formatOne()}
		for _, sc := range slices.Concat(twin.scenes, scenes[:min(1, len(scenes))], copied.scenes) {
			others = append(others, sc.files)
		}
		for i, sc := range own.scenes {
			sc.others = others
			if i < shared {
				sc.others = others[:len(others)-len(copied.scenes)]
			}
		}
		scenes = append(scenes, own.scenes...)
	}
	return scenes
}
