package operate

import (
	"cmp"
	"fmt"
	"net"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// An outline is what a node needs to know of its chain before it serves it.
type outline struct {
	chain      *ledger.Chain
	rules      authz.Rules
	exposed    exposure
	lacksToken bool // of its core symbol
}

func survey(chain *ledger.Ledger, c *config) (o outline, _ error) {
	view, err := chain.Peek()
	if err != nil {
		return o, err
	}
	defer view.Close()
	o.chain, o.rules = view.Chain(), view.Rules()
	if c.upstream != nil && c.loopback() { // lines of the banner are not worth a walk through upstream's producers
		return o, nil
	}
	_, hasToken, err := contracts.ReadStats(view.Reader(), o.chain.Dialect.Token(), o.chain.CoreSymbol.Code())
	o.lacksToken = !hasToken && err == nil // a contract with rows of its own kind is no reason not to start
	o.exposed, err = heldByDevelopmentKey(view)
	return o, err
}

// traits lists a chain's dialect, and where it differs from the default.
func traits(chain *ledger.Chain, rules authz.Rules) []string {
	list := []string{chain.Dialect.String()}
	note := func(differs bool, text string) {
		if differs {
			list = append(list, text)
		}
	}
	own, usual := parameters.For(rules), parameters.Default()
	note(chain.LikeSpring, "like Spring")
	note(chain.Bare && !chain.Inherited(), "started bare")
	note(rules.NoDelays, "no delays")
	note(rules.ParentsSatisfy, "parents satisfy")
	note(own.AuthorityDepth != usual.AuthorityDepth, fmt.Sprint("authority depth ", own.AuthorityDepth))
	note(own.InlineDepth != usual.InlineDepth, fmt.Sprint("inline depth ", own.InlineDepth))
	note(own.Delay != usual.Delay, "longest delay "+words.Duration(max(rules.LongestDelay, 0)))
	return list
}

func banner(c *config, address net.Addr, o outline, accounts []funded, style term.Style) string {
	var b strings.Builder
	url := c.scheme() + "://" + address.String()
	fmt.Fprintf(&b, "topi is listening on %s\n", style.Bold(url))
	line := func(label, value string) { fmt.Fprintf(&b, "  %s %s\n", style.Dim(fmt.Sprintf("%-9s", label)), value) }
	if c.cluster != nil {
		line("data", "in PostgreSQL, with a copy in "+term.Safe(cmp.Or(c.dir, "memory")))
		line("cluster", "other nodes reach this one at "+term.Safe(c.cluster.Address))
	} else if c.dir == "" {
		line("data", "in memory: the chain ends with this process")
	} else {
		line("data", term.Safe(c.dir))
	}
	if c.upstream != nil {
		node, block := c.upstream.describe()
		line("fork of", node)
		line("", block)
	}
	line("chain id", o.chain.ID.String())
	line("dialect", strings.Join(traits(o.chain, o.rules), ", "))
	line("token", o.token())
	c.seed.describe(line)
	if n := len(c.ledger.Accounts); n > 0 {
		line("accounts", fmt.Sprintf("%d loaded", n))
	}
	if c.ledger.Impersonate {
		line("signing", style.Warn("not needed: anyone can act as any account"))
	}
	if c.dev {
		line("web apps", "pages on localhost may call it, from any port")
	}
	if len(o.exposed.accounts) > 0 {
		line("key", o.chain.Dialect.FormatKey(antelope.DevelopmentKey().Public()))
		line("", style.Warn("the public development key; it controls "+words.Commas(o.exposed.accounts)))
		if c.dev {
			line("", "its private key is "+antelope.DevelopmentKey().WIF())
		}
	}
	if c.dev {
		b.WriteString(fundedTable(accounts, style))
		b.WriteString(firstSteps(url, o.chain, accounts, style))
	}
	return b.String()
}

func (o outline) token() string {
	core := o.chain.CoreSymbol.String()
	switch {
	case !o.lacksToken:
		return "the core symbol is " + core
	case o.chain.Bare:
		return "there is none yet of the core symbol " + core
	}
	return "there is none yet of the core symbol " + core + "; 'topi serve --dev' starts with one, and funded accounts"
}

func fundedTable(accounts []funded, style term.Style) string {
	var nameWidth, balanceWidth int
	for _, a := range accounts {
		nameWidth = max(nameWidth, len(a.name.String()))
		balanceWidth = max(balanceWidth, len(a.balance.String()))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\n%s %s\n\n", style.Bold("Accounts and their private keys."), style.Warn("Everyone knows these keys, so use them on no other chain."))
	for _, a := range accounts {
		fmt.Fprintf(&b, "  %-*s  %*s  %s\n", nameWidth, a.name, balanceWidth, a.balance, a.key.WIF())
	}
	return b.String()
}
