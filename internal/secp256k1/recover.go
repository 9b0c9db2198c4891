package secp256k1

// lanes is the number of keys in a full batch.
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
	batched := inLanes(jobs)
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
	return append(paths, vectorPaths()...)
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
