package abi

import (
	"fmt"

	"github.com/topi-auth/topi/internal/limits"
)

// bitset is Spring 2.0's row of bits. Its binary form is the number of bits, then
// the bits from the lowest, eight to a byte. Its JSON is the digits from the highest.
var bitset = &node{kind: builtinKind, builtin: &builtin{name: "bitset", print: printBitset, pack: packBitset}}

func printBitset(p *printer) error {
	count := uint64(p.in.VarUint32())
	if count > limits.ABIJSONBytes {
		return fmt.Errorf("a bitset of %d bits is too long to show", count)
	}
	bits := p.in.Raw(int(count+7) / 8)
	if p.in.Err() != nil {
		return nil
	}
	p.out = append(p.out, '"')
	for i := int(count) - 1; i >= 0; i-- {
		p.out = append(p.out, '0'+bits[i/8]>>(i%8)&1)
	}
	p.out = append(p.out, '"')
	return nil
}

func packBitset(b, digits []byte) ([]byte, error) {
	bits := make([]byte, (len(digits)+7)/8)
	for at, digit := range digits {
		if digit != '0' && digit != '1' {
			return nil, fmt.Errorf("a bitset is written in 0s and 1s, and character %d is neither", at+1)
		}
		i := len(digits) - 1 - at
		bits[i/8] |= (digit - '0') << (i % 8)
	}
	return append(appendCount(b, len(digits)), bits...), nil
}
