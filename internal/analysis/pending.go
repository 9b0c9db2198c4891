package analysis

import (
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A Pending is a transaction that has been authorized in part or in whole, has not
// run, and has not expired. What it has gathered stays valid when keys change.
type Pending struct {
	// Proposer and Name are set for a proposal, and ID for a delayed transaction.
	Proposer antelope.Name        `json:"proposer,omitzero"`
	Name     antelope.Name        `json:"proposal_name,omitzero"`
	ID       antelope.Checksum256 `json:"transaction_id,omitzero"`

	Actions []antelope.Action `json:"-"`
	Delay   time.Duration     `json:"-"`
	// Approved holds a proposal's approvals that still count, or the levels that a delayed transaction declares.
	Approved []antelope.Level `json:"-"`
}

// String names it, as in "the proposal alice/upgrade".
func (p Pending) String() string {
	if p.Proposer == 0 {
		return fmt.Sprintf("the delayed transaction %s", p.ID)
	}
	return fmt.Sprintf("the proposal %s/%s", p.Proposer, p.Name)
}

// Withdrawal says how to keep it from running.
func (p Pending) Withdrawal() string {
	if p.Proposer == 0 {
		return fmt.Sprintf("cancel it with `topi system canceldelay %s %s %s`", p.Approved[0].Actor, p.Approved[0].Permission, p.ID)
	}
	account := "ACCOUNT"
	if len(p.Approved) == 1 {
		account = p.Approved[0].Actor.String()
	}
	return fmt.Sprintf("withdraw the approvals of %s with `topi multisig invalidate %s`", words.List(p.Approved), account)
}
