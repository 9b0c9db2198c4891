// Package cases reads case files: requests, and what nodeos answered to them.
// The conformance README describes the format.
//
// Reading is strict. A field that is misspelt or out of place is an error,
// since ignoring it would leave a case that passes and checks nothing.
package cases

import (
	"encoding/json"
	"fmt"
	"hash/crc32"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// Case is a series of steps. It needs only a fresh chain, and uses accounts of
// its own, so cases can share a chain and run at once.
type Case struct {
	Name  string
	Place Place
	Steps []Step
}

// Place is a line of a file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Step is exactly one of a pause, a call and a transaction.
type Step struct {
	Place Place  `json:"-"`
	Note  string `json:"note"`

	Sleep float64 `json:"sleep"` // seconds

	Call string          `json:"call"`
	Body json.RawMessage `json:"body"`

	*Transaction

	Want *Want `json:"want"` // nil only for a pause
}

// Transaction says what to sign and how to send it.
type Transaction struct {
	Actions         []Action   `json:"push"`
	ContextFree     []Action   `json:"context_free"`
	ContextFreeData []wire.Hex `json:"context_free_data"`
	Extensions      []uint16   `json:"extensions"`
	DelaySec        uint32     `json:"delay_sec"`
	ExpireIn        int32      `json:"expire_in"` // seconds after the case began; 0 leaves it to the player
	Keys            []wire.Key `json:"sign"`
	Spoil           Spoil      `json:"spoil"`

	Compress bool   `json:"compress"`
	Via      string `json:"via"`
	Label    string `json:"as"`
	Resend   string `json:"resend"`
}

// Spoil names the part of a transaction that is made wrong on purpose.
type Spoil string

const (
	SpoilRefBlock Spoil = "ref_block"
	SpoilChainID  Spoil = "chain_id"
)

// Want is what an answer must contain.
type Want struct {
	Status  int  `json:"http"`    // 0 if Refused is set
	Refused bool `json:"refused"` // any status from 400
	Reply   any  `json:"reply"`   // any JSON
}

// Split cuts the case somewhere in its middle half, at a place that its name decides.
func (c Case) Split() (first, rest Case) {
	choices := uint32(len(c.Steps)/2 + 1)
	cut := len(c.Steps)/4 + int(crc32.ChecksumIEEE([]byte(c.Name))%choices)
	first, rest = c, c
	first.Steps = c.Steps[:cut]
	rest.Steps = c.Steps[cut:]
	return first, rest
}
