package server

import "github.com/topi-auth/topi/antelope"

// readTransaction packs actions' arguments by the chain's ABIs, as nodeos does.
// Native actions that do not fit them may still fit the node's own layout.
func (c *call) readTransaction(data []byte) (*antelope.SignedTransaction, error) {
	if t, err := antelope.UnmarshalTransactionByABI(data, c.packAction); err == nil {
		return t, nil
	}
	return antelope.UnmarshalTransaction(data, c.packAction)
}
