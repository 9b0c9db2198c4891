//go:build live

package live

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/hash_to_curve"
	"github.com/consensys/gnark-crypto/ecc/bn254"

	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

// curveArguments is how many arguments each function takes.
var curveArguments = map[string]int{
	"alt_bn128_add": 6, "alt_bn128_mul": 6, "alt_bn128_pair": 2,
	"bls_g1_add": 6, "bls_g2_add": 6, "bls_g1_weighted_sum": 7, "bls_g2_weighted_sum": 7, "bls_pairing": 7,
	"bls_g1_map": 4, "bls_g2_map": 4, "bls_fp_mod": 4, "bls_fp_mul": 6, "bls_fp_exp": 6,
}

var curveNames = slices.Sorted(maps.Keys(curveArguments))

// The memory of curveContract. An action's data is the function's number and its
// arguments, in eight words, and then the operands.
const (
	operandsAt = 64
	returnedAt = 60_000
	resultAt   = 61_000
)

// curveContract calls a host function, and returns its code and the hash of its result's buffer.
func curveContract() []byte {
	const wrap, read, hash, finish = 0xa7, 0, 1, 2
	m := w.Module{Pages: 1, Imports: []w.Function{
		{Name: "read_action_data", Signature: "ii:i"}, {Name: "sha256", Signature: "iii"}, {Name: "set_action_return_value", Signature: "ii"},
	}}
	word := func(i int) w.Code { return w.Seq(w.I32(int32(8*i)), w.Load64) }
	m.Apply = w.Seq(w.Call(read, w.I32(0), w.I32(returnedAt)), w.Drop)
	for number, name := range curveNames {
		var arguments []w.Code
		for i := range curveArguments[name] {
			arguments = append(arguments, word(1+i), w.Code{wrap})
		}
		m.Apply = w.Seq(m.Apply, w.If(w.Seq(word(0), w.I64(int64(number)), w.Equal64),
			w.I32(returnedAt), w.Call(len(m.Imports), arguments...), w.Extend, w.Store64))
		m.Imports = append(m.Imports, w.Function{Name: name, Signature: strings.Repeat("i", curveArguments[name]) + ":i"})
	}
	m.Apply = w.Seq(m.Apply, w.Call(hash, w.I32(resultAt), w.I32(1000), w.I32(returnedAt+8)), w.Call(finish, w.I32(returnedAt), w.I32(40)))
	return m.Bytes()
}

type curveCall struct {
	name     string
	operands [][]byte
	count    int // for the functions that take one
	result   int // the size of the buffer
}

func (c curveCall) data() []byte {
	words, at := []int{slices.Index(curveNames, c.name)}, operandsAt
	for _, operand := range c.operands {
		words, at = append(words, at, len(operand)), at+len(operand)
	}
	if curveArguments[c.name] == 7 {
		words = append(words, c.count)
	}
	data := make([]byte, operandsAt)
	for i, word := range append(words, resultAt, c.result) {
		binary.LittleEndian.PutUint64(data[8*i:], uint64(word))
	}
	return append(data, slices.Concat(c.operands...)...)
}

// curveCalls tries every function on all pairs of some ordinary and some awkward operands.
func curveCalls() (calls []curveCall) {
	source := rand.NewChaCha8([32]byte{})
	random := func(size int) []byte {
		b := make([]byte, size)
		_, _ = source.Read(b) // it cannot fail
		return b
	}
	number := func() *big.Int { return new(big.Int).SetBytes(random(64)) }
	element := func() fp.Element { return *new(fp.Element).SetBigInt(number()) }
	// awkward adds zeros, all ones, a damaged value and wrong lengths.
	awkward := func(values ...[]byte) [][]byte {
		first, damaged := values[0], slices.Clone(values[0])
		damaged[len(damaged)/4] ^= 1
		return append(values, make([]byte, len(first)), bytes.Repeat([]byte{0xff}, len(first)), damaged, first[1:], append(slices.Clone(first), 0), nil)
	}
	add := func(name string, result int, firsts, seconds [][]byte) {
		start := len(calls)
		for _, a := range firsts {
			if seconds == nil {
				calls = append(calls, curveCall{name, [][]byte{a}, 1, result})
			}
			for _, b := range seconds {
				calls = append(calls, curveCall{name, [][]byte{a, b}, 1, result})
			}
		}
		valid := calls[start].operands
		calls = append(calls, curveCall{name, valid, 1, result - 1}, curveCall{name, valid, 1, result + 1})
	}

	p, q, u := bls.MapToG1(element()), bls.MapToG2(bls.E2{A0: element(), A1: element()}), element()
	outsideG1, outsideG2 := bls.MapToCurve1(&u), bls.MapToCurve2(&bls.E2{A0: u})
	hash_to_curve.G1Isogeny(&outsideG1.X, &outsideG1.Y)
	hash_to_curve.G2Isogeny(&outsideG2.X, &outsideG2.Y)
	orderThree, modulus := blsElements(fp.NewElement(0), fp.NewElement(2)), littleEndian(fp.Modulus(), fp.Bytes)
	g1s := awkward(blsG1(&p), blsG1(new(bls.G1Affine).Neg(&p)), blsG1(&outsideG1), orderThree, slices.Concat(modulus, orderThree[fp.Bytes:]))
	g2s := awkward(blsG2(&q), blsG2(new(bls.G2Affine).Neg(&q)), blsG2(&outsideG2), blsG2(orderThirteen(outsideG2)))
	scalars := awkward(random(32), littleEndian(big.NewInt(1), 32), littleEndian(fr.Modulus(), 32))
	elements := awkward(blsElements(element()), blsElements(fp.One()), blsElements(*new(fp.Element).SetInt64(-1)), modulus)
	wides := awkward(random(64), littleEndian(fp.Modulus(), 64))
	var quadratics [][]byte
	for _, a := range elements {
		for _, b := range elements {
			quadratics = append(quadratics, slices.Concat(a, b))
		}
	}
	add("bls_g1_add", 96, g1s, g1s)
	add("bls_g2_add", 192, g2s, g2s)
	add("bls_g1_weighted_sum", 96, g1s, scalars)
	add("bls_g2_weighted_sum", 192, g2s, scalars)
	add("bls_pairing", 576, g1s, g2s)
	add("bls_g1_map", 96, elements, nil)
	add("bls_g2_map", 192, quadratics, nil)
	add("bls_fp_mod", 48, wides, nil)
	add("bls_fp_mul", 48, elements, elements)
	add("bls_fp_exp", 48, elements, wides)
	// Spring has one method for a single term, and widens its windows from 32.
	for _, n := range []int{0, 2, 5, 33} {
		var ps, qs []byte
		for i := range n {
			ps, qs = append(ps, g1s[i%4]...), append(qs, g2s[(i+1)%3]...)
		}
		for _, count := range []int{n, n + 1} {
			calls = append(calls, curveCall{"bls_g1_weighted_sum", [][]byte{ps, random(32 * n)}, count, 96},
				curveCall{"bls_g2_weighted_sum", [][]byte{qs, random(32 * n)}, count, 192}, curveCall{"bls_pairing", [][]byte{ps, qs}, count, 576})
		}
	}

	bnG1 := func(p *bn254.G1Affine) []byte { return slices.Concat(p.X.Marshal(), p.Y.Marshal()) }
	bnG2 := func(p *bn254.G2Affine) []byte {
		return slices.Concat(p.X.A1.Marshal(), p.X.A0.Marshal(), p.Y.A1.Marshal(), p.Y.A0.Marshal())
	}
	a, b := new(bn254.G1Affine).ScalarMultiplicationBase(number()), new(bn254.G2Affine).ScalarMultiplicationBase(number())
	points := awkward(bnG1(a), bnG1(new(bn254.G1Affine).Neg(a)), bytes.Repeat(bn254.ID.BaseField().Bytes(), 2))
	var pairs [][]byte
	for _, first := range points {
		for _, second := range awkward(bnG2(b), bnG2(new(bn254.MapToCurve2(&b.X)))) {
			pairs = append(pairs, slices.Concat(first, second), slices.Concat(first, second, points[1], bnG2(b)))
		}
	}
	add("alt_bn128_add", 64, points, points)
	add("alt_bn128_mul", 64, points, awkward(random(32), bn254.ID.ScalarField().Bytes()))
	add("alt_bn128_pair", 1, pairs, nil)
	return calls
}

// orderThirteen is a multiple of p that reaches infinity in the middle of a pairing.
func orderThirteen(p bls.G2Affine) *bls.G2Affine {
	// The curve of G2 has this many times as many points as the subgroup.
	n, _ := new(big.Int).SetString("5d543a95414e7f1091d50792876a202cd91de4547085abaa68a205b2e5a7ddfa"+
		"628f1cb4d9e82ef21537e293a6691ae1616ec6e786f0c70cf1c38e31c7238e5", 16)
	n.Mul(n, fr.Modulus()).Div(n, big.NewInt(13*13))
	product := new(bls.G2Affine)
	for bit := n.BitLen() - 1; bit >= 0; bit-- {
		product.Add(product, product)
		if n.Bit(bit) == 1 {
			product.Add(product, &p)
		}
	}
	return product
}

// runCurveCalls returns what curveContract answers to each call.
func (c chain) runCurveCalls(t *testing.T, calls []curveCall) (answers []string) {
	const name = "curvecalling"
	c.newAccount(t, name, devKey, resources{64 << 10, plenty.net, plenty.cpu})
	cleos := c.producer.cleos(t)
	cleos.must(t, "set", "code", name, file(t, "curves.wasm", string(curveContract())))
	for batch := range slices.Chunk(calls, 12) {
		var actions []string
		for _, call := range batch {
			actions = append(actions, fmt.Sprintf(`{"account":%q,"name":"call","authorization":[{"actor":%q,"permission":"active"}],"data":"%x"}`, name, funder, call.data()))
		}
		transaction := file(t, "calls.json", `{"actions":[`+strings.Join(actions, ",")+`]}`)
		for _, action := range printed[sent](cleos.must(t, "push", "transaction", transaction)).Processed.Actions {
			answers = append(answers, action.Returned)
		}
	}
	if len(answers) != len(calls) {
		t.Fatalf("%d calls have %d answers", len(calls), len(answers))
	}
	return answers
}

func TestCurvesComputeAlike(t *testing.T) {
	calls := curveCalls()
	want := spring(t).runCurveCalls(t, calls)
	got := likeSpring(t).runCurveCalls(t, calls)
	succeeded := map[string]int{}
	for i, call := range calls {
		if got[i] != want[i] {
			t.Errorf("%s of %x, with a count of %d and a buffer of %d:\nnodeos %s\ntopi   %s", call.name, call.operands, call.count, call.result, want[i], got[i])
		}
		if strings.HasPrefix(want[i], "00") {
			succeeded[call.name]++
		}
	}
	t.Logf("of %d calls, these returned 0: %v", len(calls), succeeded)
	if len(succeeded) != len(curveNames) {
		t.Error("a function never succeeded")
	}
}
