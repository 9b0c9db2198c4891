package permfile

import (
	"cmp"

	"github.com/topi-auth/topi/antelope"
)

// Lines says where a file defines its accounts, permissions and links. It is nil if they were not read from a file.
type Lines map[place]int

// A place is an account, with the name of a permission or with what a link is for.
type place struct{ account, permission, contract, action antelope.Name }

// Of returns the line of a permission, or else that of its account, or else 0.
func (l Lines) Of(level antelope.Level) int {
	return cmp.Or(l[place{account: level.Actor, permission: level.Permission}], l[place{account: level.Actor}])
}

// OfLink returns the line of a link, or else that of its account, or else 0.
func (l Lines) OfLink(account, contract, action antelope.Name) int {
	return cmp.Or(l[place{account: account, contract: contract, action: action}], l[place{account: account}])
}
