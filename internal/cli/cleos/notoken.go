package cleos

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
)

// noToken adds, on a development chain, the ways to get a token.
func (c *call) noToken(contract antelope.Name, code antelope.SymbolCode) error {
	missing := fmt.Errorf("%s has no token %s", contract, code)
	if development, _ := c.Development(); !development {
		return missing
	}
	sender := c.name(0)
	return fmt.Errorf("%w\n"+
		"'topi serve --dev' starts a chain with a token and funded accounts. To make this token on this chain, run:\n"+
		"  topi push action %[2]s create '[\"%[3]s\", \"1000000.0000 %[4]s\"]' -p %[2]s\n"+
		"  topi push action %[2]s issue '[\"%[3]s\", \"1000.0000 %[4]s\", \"\"]' -p %[3]s", missing, contract, sender, code)
}
