package secp256k1

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	decred "github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
)

var (
	bigP, bigN   = decred.Params().P, decred.Params().N
	bigLambda, _ = new(big.Int).SetString("5363ad4cc05c30e0a5261c028812645a122e22ea20816678df02967c1b23bd72", 16)
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func randomInt(rng *rand.Rand) *big.Int {
	return toBig(uint256{rng.Uint64(), rng.Uint64(), rng.Uint64(), rng.Uint64()})
}

func toBig(x uint256) *big.Int {
	var b [32]byte
	x.putBytes(b[:])
	return new(big.Int).SetBytes(b[:])
}

func toBytes(x *big.Int) (b [32]byte) {
	x.FillBytes(b[:])
	return b
}

func fromBig(x *big.Int) uint256 {
	b := toBytes(x)
	return fromBytes(&b)
}

func plus(x *big.Int, y int64) *big.Int { return new(big.Int).Add(x, big.NewInt(y)) }
func power(n uint) *big.Int             { return new(big.Int).Lsh(big.NewInt(1), n) }

func mulMod(x, y, m *big.Int) *big.Int {
	z := new(big.Int).Mul(x, y)
	return z.Mod(z, m)
}

func newJob(digest, r, s *big.Int, id byte) Job {
	return Job{Digest: toBytes(digest), R: toBytes(r), S: toBytes(s), ID: id}
}

// jobFor returns the signature with R = k·G whose key is a·R + b·G.
func jobFor(k, a, b *big.Int) Job {
	secret := toBytes(k)
	point := decred.PrivKeyFromBytes(secret[:]).PubKey()
	r := point.X()
	return newJob(mulMod(new(big.Int).Neg(b), r, bigN), r, mulMod(a, r, bigN), byte(point.Y().Bit(0)))
}

func validJobs(n int) []Job {
	rng := seeded()
	jobs := make([]Job, n)
	for i := range jobs {
		jobs[i] = jobFor(randomInt(rng), randomInt(rng), randomInt(rng))
	}
	return jobs
}

// byDecred returns the jobs with the results that decred's package gives.
func byDecred(jobs []Job) []Job {
	want := slices.Clone(jobs)
	for i := range want {
		j := &want[i]
		key, _, err := ecdsa.RecoverCompact(slices.Concat([]byte{31 + j.ID}, j.R[:], j.S[:]), j.Digest[:])
		if err == nil && j.ID < 4 {
			j.Key, j.OK = [33]byte(key.SerializeCompressed()), true
		}
	}
	return want
}

// compare runs path on jobs that hold stale results, and expects those of want.
func compare(t *testing.T, path Path, want []Job) {
	t.Helper()
	got := slices.Clone(want)
	for i := range got {
		got[i].Key, got[i].OK = [33]byte{9, 32: 9}, !got[i].OK
	}
	path.Recover(got)
	for i, w := range want {
		if got[i] != w {
			t.Errorf("%s, job %d of %d (digest %x, r %x, s %x, id %d):\n got %t %x\nwant %t %x",
				path.Name, i, len(want), w.Digest, w.R, w.S, w.ID, got[i].OK, got[i].Key, w.OK, w.Key)
			return
		}
	}
}

// standIns run the code of a path that the processor may lack.
var standIns []Path

func compareAll(t *testing.T, want []Job) {
	t.Helper()
	for _, path := range slices.Concat(Paths(), standIns, []Path{{"Recover", Recover}, {"Pool", NewPool().Recover}}) {
		compare(t, path, want)
	}
}

func expectKeys(t *testing.T, jobs []Job, atLeast, atMost int) {
	t.Helper()
	keys := len(slices.DeleteFunc(slices.Clone(jobs), func(j Job) bool { return !j.OK }))
	if keys < atLeast || keys > atMost {
		t.Errorf("%d of %d jobs have a key, want %d to %d", keys, len(jobs), atLeast, atMost)
	}
}

func TestRandomSignatures(t *testing.T) {
	rng := seeded()
	jobs := make([]Job, 2000)
	for i := range jobs {
		jobs[i] = newJob(randomInt(rng), randomInt(rng), randomInt(rng), byte(rng.IntN(2)))
	}
	want := byDecred(jobs)
	expectKeys(t, want, 900, 1100) // half of all r are on the curve
	compareAll(t, want)
}

func TestEveryCount(t *testing.T) {
	want := byDecred(validJobs(2*lanes + 2))
	for n := range len(want) + 1 {
		compareAll(t, want[:n])
	}
}

func TestNumbersAtTheirEdges(t *testing.T) {
	gap := new(big.Int).Sub(bigP, bigN) // ids 2 and 3 need r below this
	beyond := new(big.Int).Sub(power(256), bigN)
	var rs []*big.Int
	for _, centre := range []*big.Int{big.NewInt(4), gap, beyond, bigN, bigP, plus(power(256), -5)} {
		for offset := int64(-4); offset <= 4; offset++ {
			rs = append(rs, plus(centre, offset))
		}
	}
	others := []*big.Int{new(big.Int), big.NewInt(1), plus(bigN, -1), bigN, plus(power(256), -1)}
	for id := range byte(4) {
		var jobs []Job
		for _, r := range rs {
			for _, s := range others {
				for _, digest := range others {
					jobs = append(jobs, newJob(digest, r, s, id))
				}
			}
		}
		want := byDecred(jobs)
		expectKeys(t, want, 40, len(want)/2)
		compareAll(t, want)
	}
}

// With R a small multiple of G or λG, and small multiples of both, the running
// sum meets its own addend, its opposite and infinity.
func TestEqualAndOppositePoints(t *testing.T) {
	var multiples []*big.Int
	for _, m := range []*big.Int{big.NewInt(1), big.NewInt(2), big.NewInt(3), bigLambda, plus(bigLambda, 1), power(65), plus(power(65), 1), power(125)} {
		multiples = append(multiples, m, new(big.Int).Sub(bigN, m))
	}
	var jobs []Job
	for _, k := range multiples[:8] {
		for _, a := range multiples {
			for _, b := range multiples {
				jobs = append(jobs, jobFor(k, a, b))
			}
		}
	}
	want := byDecred(jobs)
	expectKeys(t, want, len(want)/2, len(want)-2*len(multiples))
	compareAll(t, want)
}

// lastAdditionDoubles returns a valid job in which the last addend of the vector
// paths, d·λG, equals the sum before it: the key is 2d·λG.
func lastAdditionDoubles() Job {
	rng := seeded()
	b := fromBig(mulMod(randomInt(rng), big.NewInt(1), bigN))
	_, k2 := split(&b)
	d := big.NewInt(2*int64(k2.window(1, generatorBits)) + 1 - 1<<generatorBits)
	a := mulMod(d, new(big.Int).Lsh(bigLambda, 1), bigN)
	return jobFor(big.NewInt(1), a.Sub(a, toBig(b)), toBig(b))
}

func TestOddJobLeavesNeighboursAlone(t *testing.T) {
	good := byDecred(validJobs(lanes + 2))
	unit, k := big.NewInt(1), randomInt(seeded())
	for name, c := range map[string]struct {
		job  Job
		keys int
	}{
		"r is 0":             {newJob(k, new(big.Int), unit, 0), 0},
		"s is the order":     {newJob(k, unit, bigN, 0), 0},
		"r is off the curve": {newJob(k, big.NewInt(5), unit, 0), 0},
		"id is 4":            {newJob(k, unit, unit, 4), 0},
		"key is infinity":    {jobFor(k, unit, new(big.Int).Neg(k)), 0},
		"last sum doubles":   {lastAdditionDoubles(), 1},
	} {
		t.Run(name, func(t *testing.T) {
			odd := byDecred([]Job{c.job})
			expectKeys(t, odd, c.keys, c.keys)
			for at := range good {
				compareAll(t, slices.Insert(slices.Clone(good), at, odd...))
			}
			compareAll(t, slices.Repeat(odd, lanes))
		})
	}
}

func FuzzRecover(f *testing.F) {
	good := byDecred(validJobs(lanes - 1))
	for i, j := range append(validJobs(2), lastAdditionDoubles(), newJob(bigN, big.NewInt(2), big.NewInt(1), 2), Job{}) {
		f.Add(j.Digest[:], j.R[:], j.S[:], j.ID, uint8(i))
	}
	number := func(b []byte) *big.Int { return new(big.Int).SetBytes(b[:min(len(b), 32)]) }
	f.Fuzz(func(t *testing.T, digest, r, s []byte, id, lane uint8) {
		want := byDecred([]Job{newJob(number(digest), number(r), number(s), id)})
		compareAll(t, slices.Insert(slices.Clone(good), int(lane%lanes), want...))
	})
}
