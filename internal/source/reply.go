package source

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// fromReply turns a get_account reply into a record. It refuses what no chain
// could hold, since the rules would give such an account a meaningless answer.
func fromReply(reply *client.Account, origin string) (*record, error) {
	account := reply.Authz()
	if err := account.Validate(); err != nil {
		return nil, fmt.Errorf("no chain could hold the account %s: %s", account.Name, err.Error()) // not a refusal of any transaction
	}
	return &record{
		account: account, linksKnown: reply.HasLinks(),
		origin: origin, created: reply.Created, savedAt: reply.HeadBlockTime, resources: ResourcesOf(reply),
	}, nil
}

// dialectOf returns the dialect that a reply gives away, if it does.
func dialectOf(reply *client.Account, keyPrefix string) (antelope.Dialect, bool) {
	switch {
	case reply.SysioAnyLinks != nil || keyPrefix == "SYS":
		return antelope.Wire, true
	case reply.CoreLiquidBalance != nil && reply.CoreLiquidBalance.Symbol == antelope.Proton.CoreSymbol():
		return antelope.Proton, true
	case reply.EosioAnyLinks != nil:
		return antelope.EOSIO, true
	}
	for _, p := range reply.Permissions {
		for _, k := range p.Authority.Keys {
			if !antelope.EOSIO.Supports(k.Key.Type()) {
				return antelope.Wire, true
			}
		}
		for _, l := range p.Authority.Accounts {
			if l.Level.Permission == antelope.Wire.Code() {
				return antelope.Wire, true
			}
		}
	}
	return antelope.EOSIO, keyPrefix == "EOS"
}

// keyPrefix returns the first three letters of the first key in a reply's text.
func keyPrefix(text []byte) string {
	const field, letters = `"key"`, 3
	_, rest, _ := bytes.Cut(text, []byte(field))
	rest = bytes.TrimLeft(rest, ": \t\r\n\"")
	if len(rest) < letters {
		return ""
	}
	prefix := string(rest[:letters])
	if strings.Trim(prefix, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return ""
	}
	return prefix
}
