package operate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// adoptSources puts the accounts of --load into g, with those of their rules
// that were not chosen. It never takes their chain id, so that what is signed in a
// rehearsal is worthless on the real chain. A snapshot among them is left in c, with
// the accounts of the others.
func (f *genesisFlags) adoptSources(ctx context.Context, cmd *cobra.Command, c *config, g *ledger.Genesis) error {
	o, err := connect.Options(cmd, f.load...)
	var snapshot *input.Stream
	o.Chain, o.Divert = f.chain, func(file *input.Stream) { snapshot = file }
	var src *source.Source
	if err == nil {
		src, err = source.Open(ctx, o)
	}
	if err == nil {
		g.Accounts, err = src.All()
	}
	if err != nil {
		return fmt.Errorf("--load: %w", err)
	}
	if keys := src.Throwaways(); len(keys) > 0 && (!c.loopback() || g.Key != nil && *g.Key != antelope.DevelopmentKey().Public()) {
		return fmt.Errorf("--load: anyone can sign with a throw-away key, such as %s, so only a development chain takes them: one on loopback, with no --genesis-key", keys[0].Name)
	}
	if snapshot != nil {
		for _, note := range linkGaps(src, g.Accounts) {
			o.Warn(note)
		}
		c.seed, err = f.newSeed(cmd, c, snapshot, g)
		return err
	}
	if g.ChainID != nil {
		src = src.On(*g.ChainID)
	}
	if g.Parameters == nil && g.LikeSpring == nil && g.NoDelays == nil {
		for _, assumption := range assumptions(src, g.Accounts) {
			o.Warn("this copy rests on an assumption. " + assumption + " To say which chain the accounts are on, give --chain.")
		}
	}
	adopt(g, src.Rules())
	for _, note := range gaps(src, g) {
		o.Warn(note)
	}
	return nil
}

// assumptions names the default parameters on which it depends who can sign for the accounts.
func assumptions(src *source.Source, accounts []*authz.Account) []string {
	w := src.World().Noting()
	if w.Assumed == 0 {
		return nil
	}
	for _, a := range accounts {
		for _, p := range a.Permissions {
			if len(p.Authority.Accounts)+len(p.Authority.Waits) > 0 {
				who.Open(w.Limit(limits.AuditWork), antelope.Level{Actor: a.Name, Permission: p.Name})
			}
		}
	}
	return w.Assumptions()
}

// adopt fills in what g leaves open.
func adopt(g *ledger.Genesis, rules authz.Rules) {
	g.Dialect = cmp.Or(g.Dialect, &rules.Dialect)
	g.Parameters = cmp.Or(g.Parameters, new(parameters.For(rules)))
	g.ParentsSatisfy = cmp.Or(g.ParentsSatisfy, &rules.ParentsSatisfy)
	if rules.NoDelays { // otherwise it is for the dialect and the kind of node to say
		g.NoDelays = cmp.Or(g.NoDelays, &rules.NoDelays)
	}
}

// gaps says where the copy will answer for certain, and perhaps wrongly, what its source left unknown.
func gaps(src *source.Source, g *ledger.Genesis) (notes []string) {
	d := *g.Dialect
	seen := map[antelope.Name]bool{d.System(): true, d.Null(): true, d.Prods(): true}
	if g.Bare == nil || !*g.Bare {
		seen[d.Token()], seen[d.Msig()] = true, true
	}
	for _, a := range g.Accounts {
		seen[a.Name] = true
	}
	var loaded, absent []antelope.Name
	for _, a := range g.Accounts {
		loaded = append(loaded, a.Name)
		for _, member := range src.World().Delegates(antelope.Level{Actor: a.Name}) {
			if !seen[member.Actor] {
				seen[member.Actor], absent = true, append(absent, member.Actor)
			}
		}
	}
	if len(absent) > 0 && !src.Complete() {
		notes = append(notes, fmt.Sprintf("the loaded authorities name %s, which this chain will lack, so nobody can sign for them; load them too", words.List(absent)))
	}
	return slices.Concat(notes, linkGaps(src, g.Accounts), src.LimitsLeftOut(loaded))
}

func linkGaps(src *source.Source, accounts []*authz.Account) []string {
	var unlinked []antelope.Name
	for _, a := range accounts {
		if !src.LinksKnown(a.Name) {
			unlinked = append(unlinked, a.Name)
		}
	}
	if len(unlinked) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the source may omit links of %s, which this chain will lack", words.List(unlinked))}
}
