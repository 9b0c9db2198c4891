package store_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/chain/store"
)

var damagePoints = flag.Int("points", 1000, "how many different points TestDamageIsNeverSilent tries for each way")

// A harm changes files, which are a copy of a scene's, and says how. It may change nothing.
type harm func(rng *rand.Rand, sc *scene, files image) string

func pick[T any](rng *rand.Rand, list []T) T { return list[rng.IntN(len(list))] }

// inFile changes the bytes of one file, from an offset on.
func inFile(change func(rng *rand.Rand, data []byte, at int) []byte) harm {
	return func(rng *rand.Rand, _ *scene, files image) string {
		name := pick(rng, files.names())
		data := slices.Clone(files[name])
		if len(data) == 0 {
			return ""
		}
		// Headers and footers are small, and would rarely be hit.
		edge := rng.IntN(min(64, len(data)))
		at := pick(rng, []int{edge, len(data) - 1 - edge, rng.IntN(len(data)), rng.IntN(len(data))})
		files[name] = change(rng, data, at)
		return fmt.Sprintf("%s at %d", name, at)
	}
}

// block returns the sector, page or lesser stretch that holds an offset.
func block(rng *rand.Rand, data []byte, at int) []byte {
	size := pick(rng, []int{16, 512, 4096})
	at -= at % size
	return data[at:min(at+size, len(data))]
}

// swapDB puts the database of from in place of that in files.
func swapDB(files, from image) {
	maps.DeleteFunc(files, func(name string, _ []byte) bool { return strings.HasPrefix(name, "db/") })
	for name, data := range from {
		if strings.HasPrefix(name, "db/") {
			files[name] = data
		}
	}
}

// borrow takes one file from one of some images: in place of its namesake, or else one that has none.
func borrow(images func(*scene) []image, replacing bool) harm {
	return func(rng *rand.Rand, sc *scene, files image) string {
		n := rng.IntN(len(images(sc)))
		from := images(sc)[n]
		if len(from) == 0 {
			return ""
		}
		if replacing && rng.IntN(16) == 0 {
			swapDB(files, from)
			return fmt.Sprint("db of image ", n)
		}
		name := pick(rng, from.names())
		if _, there := files[name]; there == replacing {
			files[name] = from[name]
		}
		return fmt.Sprint(name, " of image ", n)
	}
}

func older(sc *scene) []image  { return sc.older }
func others(sc *scene) []image { return sc.others }

var harms = map[string]harm{
	"a flipped bit": inFile(func(rng *rand.Rand, data []byte, at int) []byte {
		data[at] ^= 1 << rng.IntN(8)
		return data
	}),
	"a zeroed or garbled block": inFile(func(rng *rand.Rand, data []byte, at int) []byte {
		part, mask := block(rng, data, at), pick(rng, []byte{0, 0xff})
		for i := range part {
			part[i] = byte(rng.Uint32()) & mask
		}
		return data
	}),
	"a shortened file": inFile(func(_ *rand.Rand, data []byte, at int) []byte { return data[:at] }),
	"a missing or emptied file": func(rng *rand.Rand, _ *scene, files image) string {
		first, second := pick(rng, files.names()), pick(rng, files.names())
		switch rng.IntN(12) {
		case 0:
			swapDB(files, nil)
			return "no db"
		case 1:
			swapDB(files, image{"db/": nil})
			return "an empty db"
		case 2, 3, 4, 5:
			files[first] = nil
			return "an empty " + first
		case 6:
			delete(files, first)
			delete(files, second)
			return "neither " + first + " nor " + second
		}
		delete(files, first)
		return "no " + first
	},
	"an older copy":           borrow(older, true),
	"a deleted file put back": borrow(older, false),
	"a file of another chain": func(rng *rand.Rand, sc *scene, files image) string {
		return borrow(others, rng.IntN(4) > 0)(rng, sc, files)
	},
}

// look opens a directory and reads all of it: for reading as topi verify does, and for writing as topi serve does.
func look(t *testing.T, o store.Options) (st state, err error) {
	o.Dir = dataDir
	s, err := store.Open(o)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if o.ReadOnly {
		if err := s.Scrub(t.Context()); err != nil {
			return 0, err
		}
	}
	return stateOf(s)
}

// judge returns whether both commands report files as damaged, and fails unless they do or both find a right state.
func judge(t *testing.T, sc *scene, files image) (reported bool, _ error) {
	disk := files.copyTo(vfs.NewMem())
	verified, verifyErr := look(t, store.Options{FS: disk, Replica: sc.replica, ReadOnly: true})
	served, serveErr := look(t, store.Options{FS: disk, Replica: sc.replica})
	_, verifyReports := errors.AsType[*store.DamageError](verifyErr)
	_, serveReports := errors.AsType[*store.DamageError](serveErr)
	switch {
	case verifyErr == nil && !slices.Contains(sc.right, verified), serveErr == nil && !slices.Contains(sc.right, served):
		return false, errors.New("silent: it opens with another state")
	case verifyErr == nil && serveErr == nil:
		return false, nil
	case !verifyReports || !serveReports:
		return false, fmt.Errorf("not reported by both: %w", errors.Join(verifyErr, serveErr))
	}
	delete(files, "db/")
	if !imageOf(disk).equal(files) {
		return true, errors.New("the refusal changed the files")
	}
	return true, nil
}

// A file system in memory lists a folder in another order each time.
func TestTwoMarkersOfOneNumberGiveOneVerdict(t *testing.T) {
	t.Parallel()
	sc := stage(t)[0]
	for _, name := range sc.files.names() {
		marker, _, isMarker := strings.Cut(name, "MANIFEST-")
		if !isMarker || !strings.Contains(marker, "marker.") {
			continue
		}
		files := maps.Clone(sc.files)
		files[marker+"MANIFEST-999999"] = nil
		for range 20 {
			if _, err := judge(t, sc, files); err != nil {
				t.Fatal(err)
			}
		}
		return
	}
	t.Fatalf("no marker among %v", sc.files.names())
}

func TestDamageIsNeverSilent(t *testing.T) {
	t.Parallel()
	scenes := stage(t)
	for _, sc := range scenes {
		if reported, err := judge(t, sc, sc.files); reported || err != nil {
			t.Fatalf("%s, without damage: reported %v, %v", sc.name, reported, err)
		}
		if !strings.HasSuffix(sc.name, "stopped") && (len(sc.files.ending(".log")) < 2 || len(sc.files.ending(".sst")) == 0) {
			t.Fatalf("%s has only %v", sc.name, sc.files.names())
		}
	}
	for seed, way := range slices.Sorted(maps.Keys(harms)) {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			rng, tried := rand.New(rand.NewPCG(uint64(seed), 16)), map[string]bool{}
			var reports, failures int
			for draws := 0; len(tried) < *damagePoints && draws < 100**damagePoints; draws++ {
				n := rng.IntN(len(scenes))
				sc, files := scenes[n], maps.Clone(scenes[n].files)
				point := fmt.Sprintf("scene %d (%s): %s", n, sc.name, harms[way](rng, sc, files))
				if tried[point] || files.equal(sc.files) {
					continue
				}
				tried[point] = true
				reported, err := judge(t, sc, files)
				if reported {
					reports++
				}
				if err != nil {
					failures++
					t.Errorf("%s: %v", point, err)
				}
			}
			t.Logf("%d points: %d reported, %d harmless, %d wrong", len(tried), reports, len(tried)-reports-failures, failures)
			if len(tried) < min(*damagePoints, 1000) {
				t.Errorf("only %d different points were found", len(tried))
			}
		})
	}
}
