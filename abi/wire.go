package abi

import (
	"fmt"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/wireabi"
)

// classicLayout returns an ABI's bytes as chains other than today's Wire lay
// them out, and reports whether they were in Wire's layout.
func classicLayout(data []byte) (classic []byte, wasWire bool) {
	if wire := wireabi.Read(data); wire != nil {
		return wire.Classic, true
	}
	return data, false
}

const slot = 500 * time.Millisecond

// wireBlockTimestamp is block_timestamp_type in an ABI of today's Wire, whose slots count from 2025.
var wireBlockTimestamp = &node{kind: builtinKind, builtin: &builtin{
	name: "block_timestamp_type",
	print: func(p *printer) error {
		return quote(p, antelope.NewTimePoint(wireabi.BlockEpoch.Add(time.Duration(p.in.Uint32())*slot)))
	},
	pack: func(b, text []byte) ([]byte, error) {
		var t antelope.TimePoint
		if err := t.UnmarshalText(text); err != nil {
			return nil, err
		}
		since := t.Time().Sub(wireabi.BlockEpoch)
		if since < 0 || since/slot > math.MaxUint32 {
			return nil, fmt.Errorf("%s is outside 2025 to 2093", t)
		}
		return append32(uint32(since/slot), b), nil
	},
}}

// builtin returns the built-in type of that name, or nil.
func (a *ABI) builtin(name string) *node {
	if a.wire && name == wireBlockTimestamp.builtin.name {
		return wireBlockTimestamp
	}
	return builtins[name]
}
