package closure

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A feature is something that only some worlds have, since all together would leave nothing safe.
type feature uint64

// The features take turns at being sure to appear.
const (
	codeFactors feature = iota
	waitFactors
	missingNames
	changeLimits
	pendingEdit
	privilege
	features
)

// A generator writes a world.
type generator struct {
	*rand.Rand
	seed           uint64
	accounts, keys []string
	levels         []string // those that exist
	odd            []string // the factors beside keys and levels that this world has
	lines          []string
}

func generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), seed: seed}
	g.accounts = strings.Fields("ann bob cat dan eve")[:pick(g, 3, 3, 4, 5)]
	g.keys = keyLabels[:pick(g, 4, 4, 4, 4, 4, 5, 5, 6)]
	g.add("depth %d", pick(g, 2, 2, 3, 6))
	delays := g.chance(50)
	if !delays {
		g.add("no delays")
	}
	permissions := g.permissions()
	g.oddFactors()
	for _, p := range permissions {
		// An owner that is given up leaves the roundabout ways to matter.
		if strings.HasSuffix(p, "@owner") && g.chance(25) {
			g.add("%s = 1: %s", p, g.dead())
		} else {
			g.add("%s = %s", p, g.authority(g.odd))
		}
	}
	g.links()
	if g.has(privilege, 10) {
		g.privilege()
	}
	if g.has(changeLimits, 10) {
		g.changeLimits()
	}
	if g.has(pendingEdit, 15) {
		g.pending(delays)
	}
	g.edits()
	return strings.Join(g.lines, "\n")
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) has(f feature, percent int) bool {
	return feature(g.seed)%features == f || g.chance(percent)
}

func (g *generator) add(format string, values ...any) {
	g.lines = append(g.lines, fmt.Sprintf(format, values...))
}

// drop removes the lines with this beginning and this end.
func (g *generator) drop(prefix, suffix string) {
	g.lines = slices.DeleteFunc(g.lines, func(line string) bool { return strings.HasPrefix(line, prefix) && strings.HasSuffix(line, suffix) })
}

func (g *generator) account() string { return pick(g, g.accounts...) }

// levelOf returns one of an account's permissions, and a lower one more often than not.
func (g *generator) levelOf(account string) string {
	own := slices.DeleteFunc(slices.Clone(g.levels), func(l string) bool { return !strings.HasPrefix(l, account+"@") })
	return own[max(g.IntN(len(own)), g.IntN(len(own)))]
}

// permissions returns each as the left side of its line.
func (g *generator) permissions() (all []string) {
	for _, account := range g.accounts {
		tree := pick(g, "", "", "ops", "ops", "ops", "ops pay/ops", "ops pay", "cold/owner")
		for p := range strings.FieldsSeq("owner active " + tree) {
			level, _, _ := strings.Cut(account+"@"+p, "/")
			all, g.levels = append(all, account+"@"+p), append(g.levels, level)
		}
	}
	return all
}

// dead is a factor that nobody can meet.
func (g *generator) dead() string {
	return pick(g, "null", "off", "eosio.null@active", "eosio.null@eosio.code")
}

func (g *generator) oddFactors() {
	if g.has(codeFactors, 45) {
		g.odd = append(g.odd, g.account()+"@eosio.code", g.account()+"@eosio.code", g.account()+"@eosio.code")
		g.add("code %s", g.account())
	}
	if g.has(waitFactors, 25) {
		g.odd = append(g.odd, "1s", "2s")
	}
	if g.has(missingNames, 15) {
		g.odd = append(g.odd,
			pick(g, "ghost@active", "ghost@active", "ghost@ops", "ghost@eosio.code", "eosio.gone@active"),
			g.account()+"@gone", g.account()+pick(g, "@gone", "@eosio.gone"))
	}
	if g.chance(25) {
		g.odd = append(g.odd, g.dead())
	}
}

func (g *generator) factor(odd []string) string {
	switch n := g.IntN(100); {
	case n < 25 && len(odd) > 0:
		return pick(g, odd...)
	case n < 62:
		return pick(g, g.levels...)
	}
	return pick(g, g.keys...)
}

// authority tends to need most of its factors.
func (g *generator) authority(odd []string) string {
	var factors, weighted []string
	total := 0
	for range pick(g, 1, 1, 2, 2, 2, 3) {
		if f := g.factor(odd); !slices.Contains(factors, f) {
			weight := pick(g, 1, 1, 1, 2)
			factors, weighted = append(factors, f), append(weighted, strings.TrimSuffix(fmt.Sprintf("%s*%d", f, weight), "*1"))
			total += weight
		}
	}
	return fmt.Sprintf("%d: %s", 1+max(g.IntN(total), g.IntN(total)), strings.Join(weighted, " "))
}

// usable is an authority that is mostly within reach.
func (g *generator) usable() string {
	if g.chance(70) {
		return "1: " + pick(g, g.keys...)
	}
	return g.authority(g.odd)
}

func (g *generator) target() string {
	return pick(g, "eosio::setcode", "eosio::setcode", "eosio::", "token::transfer", "token::", "eosio.msig::approve", "eosio.msig::", "eosio::limitauthchg")
}

// link takes the place of any earlier one of the account for that target.
func (g *generator) link(level, target string) {
	account, _, _ := strings.Cut(level, "@")
	g.drop(account+"@", "-> "+target)
	g.add("%s -> %s", level, target)
}

func (g *generator) links() {
	for _, account := range g.accounts {
		for range pick(g, 0, 0, 1, 1, 2, 3) {
			level := g.levelOf(account)
			if g.chance(15) {
				level = account + "@eosio.any"
			}
			g.link(level, g.target())
		}
	}
}

// privilege links an ordinary account only to a privileged contract that really relays, since topi suspects all of that.
func (g *generator) privilege() {
	switch g.seed / uint64(features) % 5 {
	case 0:
		g.add("privileged root")
		g.add("root@%s = %s", pick(g, "owner", "active"), g.usable())
	case 1:
		g.add("privileged root")
		g.add("root@ops = %s", g.usable())
		g.add("root@ops -> %s", pick(g, "eosio::setcode", "eosio::", "eosio::setabi"))
	case 2:
		g.add("eosio@ops = %s", g.usable())
		g.add("eosio@%s -> %s", pick(g, "ops", "ops", "eosio.any"), pick(g, "eosio::setpriv", "eosio::setpriv", "eosio::setpriv", "eosio::setcode", "eosio::", "token::"))
	case 3:
		g.add("eosio.wrap@ops = %s", g.usable())
		g.add("eosio.wrap@ops -> %s", pick(g, "eosio.wrap::exec", "eosio.wrap::exec", "eosio.wrap::", "eosio::setcode", "token::"))
	default:
		account := g.account()
		g.add("relay root")
		g.add("%s@bot = %s", account, g.usable())
		g.add("%s@%s -> %s", account, pick(g, "bot", "bot", "eosio.any"), pick(g, "root::relay", "root::"))
	}
}

func (g *generator) changeLimits() {
	for _, account := range g.accounts {
		// A relay obeys the limit, and topi suspects that it would not.
		relayed := slices.ContainsFunc(g.lines, func(line string) bool { return strings.HasPrefix(line, account+"@bot") })
		if relayed || !g.chance(70) {
			continue
		}
		g.add("limit %s %s", account, pick(g, "allows owner", "allows owner", "allows owner ops", "bars active", "bars ops", "bars active ops"))
		if g.chance(60) {
			g.link(account+"@owner", "eosio::limitauthchg")
		}
	}
}

// pending leaves a delayed transaction, or a proposal that has all, some or none of the approvals that it needs.
func (g *generator) pending(delays bool) {
	account := g.account()
	owner := account + "@owner"
	change := fmt.Sprintf("%s = %s", pick(g, owner, account+"@active", g.levelOf(account), account+"@gone"), pick(g, g.authority(nil), "1: "+pick(g, g.keys...)))
	if g.chance(25) {
		change = fmt.Sprintf("%s -> %s", g.levelOf(account), pick(g, "eosio::setcode", "token::transfer"))
	}
	if delays && g.chance(40) {
		g.add("delayed as %s | %s", owner, change)
		return
	}
	approver := pick(g, owner, g.account()+"@active", g.account()+"@active", g.account()+"@owner")
	if other := pick(g, g.levels...); approver != owner && other != approver && g.chance(80) {
		g.drop(owner+" = ", "")
		g.add("%s = 2: %s %s", owner, approver, pick(g, other, other, other, "2s", other+" "+g.factor(g.odd)))
	}
	g.add("proposed as %s by %s%s | %s", owner, approver, pick(g, "", "", " after 2s"), change)
}

// edits are often of the kind that the guard is there for.
func (g *generator) edits() {
	for range 3 {
		account := g.account()
		level := pick(g, account+"@owner", account+"@active", g.levelOf(account))
		switch g.IntN(8) {
		case 0:
			g.add("edit delete %s", g.levelOf(account))
		case 1:
			g.add("edit %s -> %s", level, g.target())
		case 2, 3:
			g.add("edit %s = 1: %s", level, pick(g, g.dead(), level, "2s", g.account()+"@eosio.code"))
		default:
			g.add("edit %s = %s", level, g.authority(g.odd))
		}
	}
}
