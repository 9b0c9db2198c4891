// Package secp256k1 recovers public keys from ECDSA signatures.
//
// It handles public data only and runs in variable time: never give it a secret.
//
// There are three paths, chosen at run time: portable Go, amd64 assembly with
// MULX and ADX, and AVX-512 IFMA assembly that recovers eight keys at once. The
// build tag purego leaves only the first. The assembly is generated from _asm.
package secp256k1

// lanes is the number of keys that the IFMA path recovers at once.
const lanes = 8

// Job is one signature and, once recovered, its key.
type Job struct {
	Digest [32]byte // what was signed
	R, S   [32]byte // big-endian
	ID     byte     // recovery id, 0 to 3

	Key [33]byte // out: the compressed key; zero unless OK
	OK  bool     // out: whether the signature has a key
}

// Recover sets Key and OK in every job, by the fastest path for that many, and
// does not allocate. A bad job does not affect the others. A high S is accepted.
func Recover(jobs []Job) {
	// A batch costs the same however full it is: more than one recovery on its
	// own, and less than two.
	batched := 0
	if hasIFMA() {
		batched = len(jobs)
		if batched%lanes == 1 {
			batched--
		}
	}
	if batched > 0 {
		recoverLanes(jobs[:batched])
	}
	arith{adx: hasADX()}.recoverEach(jobs[batched:])
}

// Path is one implementation of Recover.
type Path struct {
	Name    string
	Recover func(jobs []Job)
}

// Paths lists the implementations that this build can run on this processor,
// for tests and benchmarks.
func Paths() []Path {
	paths := []Path{{"portable", arith{}.recoverEach}}
	if hasADX() {
		paths = append(paths, Path{"adx", arith{adx: true}.recoverEach})
	}
	if hasIFMA() {
		paths = append(paths, Path{"ifma", recoverLanes})
	}
	return paths
}

// OnCurve reports whether a compressed key is a point.
func OnCurve(key *[33]byte) bool {
	x := fromBytes((*[32]byte)(key[1:]))
	if key[0]&^1 != 2 || !x.less(&prime) {
		return false
	}
	f := arith{adx: hasADX()}
	e := equation{point: affine{x: x}}
	f.setYSquare(&e)
	var root element
	f.root(&root, &e.ySquare)
	return f.chooseY(&e, &Job{}, &root)
}
