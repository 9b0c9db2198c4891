package operate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/term"
)

// Names, amounts, keys and an address hold no quote, so none needs escaping.
const snippet = `import {Session} from '@wharfkit/session'
import {WalletPluginPrivateKey} from '@wharfkit/wallet-plugin-privatekey'

const session = new Session({
  chain: {id: '{ID}', url: '{URL}'},
  permissionLevel: '{FROM}@active',
  walletPlugin: new WalletPluginPrivateKey('{KEY}'),
})
const {response} = await session.transact({
  action: {
    account: '{TOKEN}',
    name: 'transfer',
    authorization: [session.permissionLevel],
    data: {from: '{FROM}', to: '{TO}', quantity: '{QUANTITY}', memo: 'hello'},
  },
})
console.log(response.transaction_id)
`

// firstSteps shows a transfer from the richest account, with topi and with WharfKit. It is
// empty if no account has a whole token left.
func firstSteps(url string, chain *ledger.Chain, accounts []funded, style term.Style) string {
	from := slices.MaxFunc(accounts, func(a, b funded) int { return cmp.Compare(a.balance.Amount, b.balance.Amount) })
	quantity, err := tokens("1", from.balance.Symbol)
	if err != nil || from.balance.Amount < quantity.Amount {
		return ""
	}
	to := chain.Dialect.System()
	if i := slices.IndexFunc(accounts, func(a funded) bool { return a.name != from.name }); i >= 0 {
		to = accounts[i].name
	}

	var b strings.Builder
	fmt.Fprintf(&b, "\n%s\n\n", style.Bold("topi signs for these accounts without a wallet:"))
	fmt.Fprintf(&b, "topi -u %s transfer %s %s \"1 %s\"\n", quoteBrackets(url), from.name, to, quantity.Symbol.Code())
	if chain.Dialect == antelope.WireCurrent { // whose ABIs WharfKit cannot read
		return b.String()
	}
	fmt.Fprintf(&b, "\n%s\n", style.Bold("For WharfKit, run 'npm install @wharfkit/session @wharfkit/wallet-plugin-privatekey',"))
	fmt.Fprintf(&b, "%s\n\n", style.Bold("save the rest as hello.mjs, and run 'node hello.mjs':"))
	b.WriteString(strings.NewReplacer(
		"{ID}", chain.ID.String(), "{URL}", url, "{KEY}", from.key.WIF(), "{TOKEN}", chain.Dialect.Token().String(),
		"{FROM}", from.name.String(), "{TO}", to.String(), "{QUANTITY}", quantity.String(),
	).Replace(snippet))
	return b.String()
}

// quoteBrackets keeps a shell from taking an IPv6 address for a pattern.
func quoteBrackets(url string) string {
	if strings.Contains(url, "[") {
		return `"` + url + `"`
	}
	return url
}
