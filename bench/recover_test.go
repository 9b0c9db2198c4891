package bench

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"testing"
	"time"

	decred "github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"github.com/topi-auth/topi/internal/secp256k1"
)

// signed returns signatures by different keys, with the results they must give.
// There are too many for the branch predictor to learn.
func signed() []secp256k1.Job {
	jobs := make([]secp256k1.Job, 1024)
	for i := range jobs {
		secret := sha256.Sum256(fmt.Append(nil, "key ", i))
		digest := sha256.Sum256(fmt.Append(nil, "message ", i))
		key := decred.PrivKeyFromBytes(secret[:])
		sig := ecdsa.SignCompact(key, digest[:], true)
		jobs[i] = secp256k1.Job{
			Digest: digest, R: [32]byte(sig[1:]), S: [32]byte(sig[33:]), ID: sig[0] - 31,
			Key: [33]byte(key.PubKey().SerializeCompressed()), OK: true,
		}
	}
	return jobs
}

func recoverWithDecred(jobs []secp256k1.Job) {
	for i := range jobs {
		j := &jobs[i]
		key, _, err := ecdsa.RecoverCompact(slices.Concat([]byte{31 + j.ID}, j.R[:], j.S[:]), j.Digest[:])
		if j.OK = err == nil; j.OK {
			j.Key = [33]byte(key.SerializeCompressed())
		}
	}
}

func contenders() []secp256k1.Path {
	return append([]secp256k1.Path{
		{Name: "libsecp256k1", Recover: recoverWithC},
		{Name: "decred", Recover: recoverWithDecred},
	}, secp256k1.Paths()...)
}

func TestContendersFindTheSigners(t *testing.T) {
	want := signed()
	for _, path := range contenders() {
		got := slices.Clone(want)
		for i := range got {
			got[i].Key, got[i].OK = [33]byte{}, false
		}
		path.Recover(got)
		if !slices.Equal(got, want) {
			t.Errorf("%s recovers other keys than those that signed", path.Name)
		}
	}
}

// BenchmarkRecover gives each implementation eight signatures at a time.
func BenchmarkRecover(b *testing.B) {
	jobs := signed()
	for _, path := range contenders() {
		b.Run(path.Name, func(b *testing.B) { race(b, jobs, 8, path.Recover) })
	}
}

// BenchmarkRecoverByCount measures the path that topi picks for so many signatures.
func BenchmarkRecoverByCount(b *testing.B) {
	jobs := signed()
	for _, n := range []int{1, 2, 3, 4, 8} {
		b.Run(fmt.Sprint(n), func(b *testing.B) { race(b, jobs, n, secp256k1.Recover) })
	}
}

// race takes turns between the contender and libsecp256k1 and compares their
// median times, so that other work on the machine hardly moves the ratio.
func race(b *testing.B, jobs []secp256k1.Job, n int, contender func([]secp256k1.Job)) {
	var times [2][]time.Duration
	for i := 0; b.Loop(); i++ {
		for side, recoverKeys := range []func([]secp256k1.Job){contender, recoverWithC} {
			start := time.Now()
			recoverKeys(jobs[i%(len(jobs)/n)*n:][:n])
			times[side] = append(times[side], time.Since(start))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(times[0])/float64(n), "ns/key")
	b.ReportMetric(median(times[1])/median(times[0]), "×libsecp256k1")
}

func median(times []time.Duration) float64 {
	slices.Sort(times)
	return float64(times[len(times)/2])
}
