package wasm

import (
	"encoding/binary"
	"encoding/hex"
	"math/big"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/chain/float128"
	"github.com/topi-auth/topi/internal/limits"
)

func consoleFunctions() hostFunctions {
	printer := func(signature string, text func(r *run, a args) string) hostFunction {
		return hostFunction{signature, anyone, void(func(r *run, a args) { r.print(text(r, a)) })}
	}
	integer := func(read func(lo, hi uint64) *big.Int) hostFunction {
		return printer("i", func(r *run, a args) string {
			b := r.bytes(a.u32(0), 16)
			return read(binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])).String()
		})
	}
	return hostFunctions{
		"prints":     printer("i", func(r *run, a args) string { return string(r.printable(r.text(a.u32(0)))) }),
		"prints_l":   printer("ii", func(r *run, a args) string { return string(r.printable(r.span(a, 0))) }),
		"printhex":   printer("ii", func(r *run, a args) string { return hex.EncodeToString(r.printable(r.span(a, 0))) }),
		"printi":     printer("I", func(_ *run, a args) string { return strconv.FormatInt(int64(a[0]), 10) }),
		"printui":    printer("I", func(_ *run, a args) string { return strconv.FormatUint(a[0], 10) }),
		"printn":     printer("I", func(_ *run, a args) string { return a.name(0).String() }),
		"printi128":  integer(signed128),
		"printui128": integer(unsigned128),
		"printsf":    printer("f", func(r *run, a args) string { return r.scientific(a.float(0), 6) }),
		"printdf":    printer("F", func(r *run, a args) string { return r.scientific(a.double(0), 15) }),
		"printqf":    printer("i", func(r *run, a args) string { return r.scientific(float128.FromBytes(r.bytes(a.u32(0), 16)), 18) }),
	}
}

// printable drops what lies beyond the cut in the console output.
func (r *run) printable(text []byte) []byte {
	return text[:min(len(text), max(limits.ConsoleBytes-r.printed, 0)+1)]
}

func (r *run) print(text string) {
	r.spend(costPrint + int64(len(text))*costPerKeptByte)
	room := limits.ConsoleBytes - r.printed
	if room < 0 {
		return
	}
	r.printed += len(text)
	if len(text) > room {
		text = text[:room] + "\n[the rest of the console output is cut]"
	}
	r.host.Print(text)
}

// scientific prints as C++ does on x86, where a long double has 64 bits of
// precision.
func (r *run) scientific(f float128.Float, decimals int) string {
	if f.IsNaN() {
		if f.Signbit() {
			return "-nan"
		}
		return "nan"
	}
	x := f.Big().SetPrec(64)
	// All the decimal digits are worked out, in quadratic time.
	exponent := int64(x.MantExp(nil))
	r.spend(2*costBigNumber + exponent*exponent/32)
	return strings.ToLower(strings.TrimPrefix(x.Text('e', decimals), "+"))
}
