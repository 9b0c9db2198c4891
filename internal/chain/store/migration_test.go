package store_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
)

// The fixture's log, and the size of what closing added to it.
const (
	formatOneLog = "db/000007.log"
	trailerBytes = 11
)

// formatOneScene is the fixture without the last bytes of its log.
func formatOneScene(t *testing.T, cut int) *scene {
	files := formatOne()
	files[formatOneLog] = files[formatOneLog][:len(files[formatOneLog])-cut]
	disk := files.mount()
	st := testkit.Must(look(t, store.Options{FS: disk, ReadOnly: true}))
	if !imageOf(disk).equal(files) {
		t.Fatal("reading changed the directory")
	}
	return &scene{files: files, right: []state{st}}
}

func TestMigrationSurvivesACrashAtEveryStep(t *testing.T) {
	t.Parallel()
	for ending, cut := range map[string]int{"stopped": 0, "killed": trailerBytes, "torn": trailerBytes + 40} {
		sc := formatOneScene(t, cut)
		var mu sync.Mutex
		disk, rng, crashes := sc.files.mount(), rand.New(rand.NewPCG(1, 2)), map[string]image{}
		watched := errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
			mu.Lock()
			defer mu.Unlock()
			if op.Kind.ReadOrWrite() != errorfs.OpIsWrite {
				return nil
			}
			for _, kept := range []int{0, 50, 100} {
				files := imageOf(disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: rng}))
				if !slices.ContainsFunc(slices.Collect(maps.Values(crashes)), files.equal) {
					crashes[fmt.Sprintf("crash %d, on %s, keeping %d%%", len(crashes), op.Path, kept)] = files
				}
			}
			return nil
		}))
		testkit.Must(look(t, store.Options{FS: watched}))
		crashes["the end"] = imageOf(disk)
		if format := string(crashes["the end"]["FORMAT"]); !strings.HasPrefix(format, "topi data 2 ") {
			t.Fatalf("%s: the format is %q", ending, format)
		}
		for at, files := range crashes {
			if string(files["FORMAT"]) == "topi data 1\n" && !onlyDB(files).equal(onlyDB(sc.files)) {
				t.Errorf("%s, at %s: the database has changed, and an older topi would still write to it", ending, at)
			}
			again := files.mount()
			for _, readOnly := range []bool{true, false, true} {
				if st, err := look(t, store.Options{FS: again, ReadOnly: readOnly}); err != nil || st != sc.right[0] {
					t.Fatalf("%s, at %s: the state is %x, want %x: %v", ending, at, st, sc.right[0], err)
				}
			}
		}
	}
}

func onlyDB(files image) image {
	db := image{}
	swapDB(db, files)
	return db
}

// Format 1 has no witness, but a changed byte in a directory that was stopped cleanly still shows.
func TestFlippedBitsInFormatOne(t *testing.T) {
	t.Parallel()
	sc := formatOneScene(t, 0)
	for _, name := range sc.files.names() {
		size := len(sc.files[name])
		for bit := 0; bit < 8*size; bit += 1 + 2*(size/20) {
			files := maps.Clone(sc.files)
			files[name] = slices.Clone(files[name])
			files[name][bit/8] ^= 1 << (bit % 8)
			if _, err := judge(t, sc, files); err != nil {
				t.Errorf("%s, bit %d: %v", name, bit, err)
			}
		}
	}
}

func TestWhatNoCrashLeavesInFormatOne(t *testing.T) {
	for name, harm := range map[string]func(image){
		"a bad record before a good one": func(files image) { files[formatOneLog][30] ^= 1 },
		"no log":                         func(files image) { delete(files, formatOneLog) },
		"an empty manifest":              func(files image) { files["db/MANIFEST-000006"] = nil },
		"no format file":                 func(files image) { delete(files, "FORMAT") },
	} {
		sc := formatOneScene(t, trailerBytes)
		harm(sc.files)
		if reported, err := judge(t, sc, sc.files); !reported || err != nil {
			t.Errorf("%s: reported %v, %v", name, reported, err)
		}
	}
}
