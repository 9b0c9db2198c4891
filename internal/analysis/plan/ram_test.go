package plan_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/ram"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/words"
)

// A shop gives every account the same quota and funds. A byte costs a token, and the margin is 8 bytes.
type shop struct {
	free                    int64
	unlimited, closed, down bool
	managed, poor, airdrop  bool
	noRow                   bool
}

const used = 3000

func (s shop) RAMQuota(antelope.Name) (int64, int64, bool) { return used + s.free, used, !s.unlimited }

func (s shop) RAMMarket() (*ram.Market, error) {
	if s.down {
		return nil, errors.New("the node is down")
	}
	if s.closed {
		return nil, nil
	}
	tokens, err := antelope.ParseAsset("100000000000 SYS")
	return &ram.Market{Bytes: tokens.Amount - 1e6, Tokens: tokens}, err
}

func (s shop) RAMHolding(antelope.Name) (ram.Holding, error) {
	if s.noRow {
		return ram.Holding{}, nil
	}
	return ram.Holding{Bought: used + s.free - ram.Gift, HasRow: true, Managed: s.managed}, nil
}

func (s shop) Funds(antelope.Name, antelope.Symbol) (ram.Funds, error) {
	if s.poor {
		return ram.Funds{Amount: 5}, nil
	}
	return ram.Funds{Amount: 1e6, OthersRow: s.airdrop}, nil
}

// ramOutline gives each account's need and lack, each transaction's actions, and the problems.
func ramOutline(p *plan.Plan) string {
	var parts []string
	for _, n := range p.RAM {
		parts = append(parts, fmt.Sprintf("%s needs %d lacks %d", n.Account, n.Needs, n.Lacks))
	}
	for _, t := range p.Transactions {
		parts = append(parts, strings.Join(words.Each(t.Actions(), func(a antelope.Action) string {
			if a.Name != ram.BuyBytes {
				return a.Name.String()
			}
			d := antelope.NewDecoder(a.Data)
			return fmt.Sprintf("%s buys %s %d as %s", d.Name(), d.Name(), d.Uint32(), a.Authorization[0].Permission)
		}), ", "))
	}
	for _, problem := range p.Problems {
		parts = append(parts, problem.Message)
	}
	return strings.Join(parts, " | ")
}

func TestRAM(t *testing.T) {
	const key = "a@x/active = K" // 338 bytes
	for _, c := range []struct {
		name, chain, file string
		shop              shop
		options           plan.Options
		want              string
	}{
		{name: "no quota", chain: "a", file: key + "; b", shop: shop{unlimited: true, closed: true}, want: "updateauth, newaccount"},
		{name: "just enough", chain: "a", file: key, shop: shop{free: 338}, want: "a needs 338 lacks 0 | updateauth"},
		{name: "a byte short", chain: "a", file: key, shop: shop{free: 337}, want: "a needs 338 lacks 1 | a buys a 9 as active, updateauth"},
		{name: "what goes makes room", chain: "a@y/active = K", file: key, want: "deleteauth, updateauth"},
		{
			name: "the peak is before the end", chain: "a@p/active = K; a@q/active = K", file: key + "; a@y/x = K",
			want: "a needs 338 lacks 338 | a buys a 346 as active, updateauth | deleteauth, deleteauth, updateauth",
		},
		{
			name: "each transaction buys its own", chain: "a", file: key + "; a@y/x = K", shop: shop{free: 38},
			want: "a needs 676 lacks 638 | a buys a 308 as active, updateauth | a buys a 346 as active, updateauth",
		},
		{
			name: "the creator pays, less the gift", chain: "a", file: "b", options: plan.Options{Creator: name("a")},
			want: "b needs 2996 lacks 2996 | newaccount, a buys b 1604 as active",
		},
		{name: "owner signs anyway", chain: "a", file: key + "; a@owner = O", want: "a needs 338 lacks 338 | a buys a 346 as owner, updateauth, updateauth"},
		{
			name: "the link as it was decides", chain: "a@owner -> eosio::buyrambytes", file: key + "; a@owner -> eosio::buyrambytes",
			want: "a needs 338 lacks 338 | a buys a 346 as owner, updateauth",
		},
		{
			name: "a permission that goes cannot pay", chain: "a@shop/active = S; a@shop -> eosio::buyrambytes", file: key + "; a@y/active = K",
			options: plan.Options{SignWith: sketch.Keys("S")},
			want:    "a needs 194 lacks 194 | a buys a 202 as active, unlinkauth, deleteauth, updateauth, updateauth",
		},
		{
			name: "another pays, and takes over its balance", chain: "a; p", file: key, shop: shop{airdrop: true},
			options: plan.Options{RAMPayer: antelope.MustLevel("p@owner")},
			want:    "a needs 338 lacks 338 | p needs 128 lacks 128 | p buys a 346 as owner, p buys p 136 as owner, updateauth",
		},
		{name: "a purchase resets a quota that was not bought", chain: "a", file: key, shop: shop{noRow: true}, want: "a needs 610 lacks 610 | a buys a 2218 as active, updateauth"},
		{name: "too few tokens", chain: "a", file: key, shop: shop{poor: true}, want: "a needs 338 lacks 338 | a has 5 SYS, and the RAM that it is to pay for costs 347 SYS; …"},
		{name: "a managed quota", chain: "a", file: key, shop: shop{managed: true}, want: "a needs 338 lacks 338 | cannot buy the RAM that a lacks: the chain's governors…"},
		{name: "no market", chain: "a", file: key, shop: shop{closed: true}, want: "a needs 338 lacks 338 | cannot buy the RAM that a lacks: the source shows no…"},
		{name: "an unread market", chain: "a", file: key, shop: shop{down: true}, want: "a needs 338 lacks 338 | cannot buy the RAM that a lacks: the node is down"},
		{
			name: "no such payer", chain: "a", file: key, options: plan.Options{RAMPayer: antelope.Level{Actor: name("p")}},
			want: "a needs 338 lacks 338 | cannot buy RAM: there is no account p to pay for it",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.options.RAM = c.shop
			unpaid := mustMake(t, chain(c.chain), file(c.file), c.options)
			c.options.BuyRAM = true
			p := mustMake(t, chain(c.chain), file(c.file), c.options)
			want, prefix := strings.CutSuffix(c.want, "…")
			if got := ramOutline(p); got != want && (!prefix || !strings.HasPrefix(got, want)) {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
			if len(p.Problems) == 0 && (outline(p) != outline(unpaid) || len(plan.Short(p)) > 0) {
				t.Errorf("buying changes the steps from %s to %s, or leaves %v short", outline(unpaid), outline(p), plan.Short(p))
			}
			if short := len(plan.Short(unpaid)) > 0; short != (strings.Contains(c.want, "buy") || c.shop.poor) {
				t.Errorf("without buying, short is %t", short)
			}
		})
	}
}

func TestANewAccountsRAMMayBeUnknown(t *testing.T) {
	for _, s := range []shop{{down: true}, {closed: true}} {
		p := mustMake(t, chain(""), file("b"), plan.Options{RAM: s})
		if len(p.Notes) != 1 || !strings.Contains(p.Notes[0], "is unknown") {
			t.Errorf("%+v: %q", s, p.Notes)
		}
	}
}

func TestANewAccountIsNeverTheFirstToAuthorize(t *testing.T) {
	wanted := file("b@active = a@eosio.code; c")
	wanted[0].Creator, wanted[1].Creator = name("a"), name("b")
	got := ramOutline(mustMake(t, chain("a"), wanted, plan.Options{RAM: shop{}, BuyRAM: true}))
	const want = "b needs 2978 lacks 2978 | c needs 2996 lacks 2996 | newaccount, a buys b 1586 as active | " +
		"a buys b 9 as active, updateauth, newaccount, a buys c 1604 as active"
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}
