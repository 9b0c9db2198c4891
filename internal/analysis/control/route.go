package control

import (
	"github.com/topi-auth/topi/antelope"
)

// A Route is how some signers come to control a permission.
type Route struct {
	Keys []antelope.PublicKey `json:"keys"`
	// Steps is what they must do first, in order. With none, they can sign as things are.
	Steps []Move `json:"steps"`
	// Shortened is set if there are more steps than are listed, before these.
	Shortened bool `json:"shortened,omitempty"`
	// DelaySec is the longest wait on the way.
	DelaySec uint32 `json:"delay_sec"`
}

// A Move is one step of a route.
type Move struct {
	As      antelope.Level `json:"as,omitzero"`
	Rewrite antelope.Level `json:"rewrite,omitzero"`
	Deploy  antelope.Name  `json:"deploy,omitempty"`
}

// String says what is done, as in "as app@deploy, replace the code of app".
func (m Move) String() string { return m.As.String() }
