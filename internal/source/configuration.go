package source

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/remote"
)

// configuration gives a node's depths and longest delay, as stated or else from its system
// contract. What it will not tell is left unknown.
func (n *node) configuration(stated remote.Configuration, d antelope.Dialect) parameters.Known {
	if plausible(stated.Known) {
		return stated.Known
	}
	if global, _ := remote.GlobalParameters(d).Answer(n.remote); plausible(global.Known) {
		return global.Known
	}
	return parameters.Known{}
}

// Lifetime returns how far ahead a transaction may expire, or zero if there is no node that tells.
func (s *Source) Lifetime() time.Duration {
	if s.node == nil {
		return 0
	}
	stated, _ := remote.Parameters().Answer(s.node.remote)
	if !plausible(stated.Known) {
		stated, _ = remote.GlobalParameters(s.rules.Dialect).Answer(s.node.remote)
	}
	if !plausible(stated.Known) {
		return 0
	}
	return time.Duration(stated.Chain.Lifetime) * time.Second
}

// plausible reports whether there is a depth that a chain could run with.
func plausible(k parameters.Known) bool { return k.AuthorityDepth != nil && *k.AuthorityDepth > 0 }

// majorVersion finds the 5 of "v5.0.3wax02" and of "leap-5.0.3".
var majorVersion = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(\d+)\.\d+\.\d+`) })

// refusesDelays recognises Leap 5 and Spring, and returns nil if it cannot tell.
// Spring counts its versions from 1 again; unlike EOSIO 1 and 2 it reports its
// earliest block, as Leap 3 began to.
func (n *node) refusesDelays(info *client.Info) *bool {
	// What a public chain's producers refuse, an older node cannot get into a block.
	if public, ok := publicchain.ByID(info.ChainID); ok && public.Parameters.NoDelays != nil {
		return public.Parameters.NoDelays
	}
	if match := majorVersion().FindStringSubmatch(cmp.Or(info.ServerVersion, info.ServerFullVersion)); match != nil {
		if major, err := strconv.Atoi(match[1]); err == nil {
			return new(major >= 5 || major <= 2 && info.EarliestBlockNum > 0)
		}
	}
	if n.hasFeature("DISABLE_DEFERRED_TRXS_STAGE_1") {
		return new(true)
	}
	return nil
}

// hasFeature is true only if the node shows that a protocol feature is active.
func (n *node) hasFeature(name string) bool {
	active, _ := remote.Features().Answer(n.remote)
	return slices.ContainsFunc(active, func(f remote.Feature) bool { return f.Name == name })
}
