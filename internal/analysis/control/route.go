package control

import (
	"fmt"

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

// A Move is one step of a route. Besides As, exactly one field is set.
type Move struct {
	// As is the permission that is declared. It is empty where any account will do.
	As antelope.Level `json:"as,omitzero"`

	Rewrite  antelope.Level `json:"rewrite,omitzero"`   // a permission that As covers, given to the signers
	Create   antelope.Level `json:"create,omitzero"`    // a missing permission that an authority names
	Register antelope.Name  `json:"register,omitempty"` // a missing account that an authority names
	Deploy   antelope.Name  `json:"deploy,omitempty"`   // an account whose code is replaced
	Lift     antelope.Name  `json:"lift,omitempty"`     // an account whose change limit is lifted
	Link     antelope.Level `json:"link,omitzero"`      // a permission that is allowed to approve proposals
	Execute  string         `json:"execute,omitempty"`  // a pending transaction, with any approvals that it lacks
	Forward  string         `json:"forward,omitempty"`  // an action of a privileged contract, which may then act as the account's active
	Send     string         `json:"send,omitempty"`     // an action that grants privilege or commands it
	// Privilege is the use of what the step before has gained, to act as any account.
	Privilege bool `json:"privilege,omitempty"`
}

// String says what is done, as in "as app@deploy, replace the code of app".
func (m Move) String() string {
	var deed string
	switch {
	case m.Rewrite.Actor != 0:
		deed = fmt.Sprintf("replace the authority of %s", m.Rewrite)
	case m.Create.Actor != 0:
		deed = fmt.Sprintf("create %s, which an authority names", m.Create)
	case m.Register != 0:
		deed = fmt.Sprintf("register the account %s, which an authority names", m.Register)
	case m.Deploy != 0:
		deed = fmt.Sprintf("replace the code of %s", m.Deploy)
	case m.Lift != 0:
		deed = fmt.Sprintf("lift the change limit of %s", m.Lift)
	case m.Link.Actor != 0:
		deed = fmt.Sprintf("link the approving of proposals to %s", m.Link)
	case m.Execute != "":
		deed = fmt.Sprintf("have %s executed, adding any approvals that it lacks", m.Execute)
	case m.Forward != "":
		deed = fmt.Sprintf("send %s, whose contract is privileged and may edit %s unchecked", m.Forward, m.As.Actor)
	case m.Send != "":
		deed = "send " + m.Send
	default:
		deed = "use that privilege, with which code acts as any account"
	}
	if m.As.Actor == 0 {
		return deed
	}
	return fmt.Sprintf("as %s, %s", m.As, deed)
}
