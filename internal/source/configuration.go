package source

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
)

// configuration reads a node's depths and longest delay. What it will not tell is left unknown.
func (n *node) configuration(d antelope.Dialect) parameters.Known {
	var reply struct {
		Config parameters.Known `json:"chain_config"`
	}
	err := n.optional(func(ctx context.Context) error {
		return n.client.Call(ctx, "/v1/chain/get_consensus_parameters", nil, &reply)
	})
	if err == nil && plausible(reply.Config) {
		return reply.Config
	}

	// Before Leap 3.2 there is only the system contract's copy.
	var global parameters.Known
	err = n.optional(func(ctx context.Context) error {
		query := client.TableQuery{Contract: d.System(), Scope: d.System().String(), Table: antelope.MustName("global"), PageSize: 1}
		for row, err := range n.client.TableRows(ctx, query) {
			if err != nil {
				return err
			}
			return json.Unmarshal(row.Data, &global)
		}
		return nil
	})
	if err == nil && plausible(global) {
		return global
	}
	return parameters.Known{}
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
	type specification struct{ Value string }
	var reply struct {
		Features []struct{ Specification []specification } `json:"activated_protocol_features"`
	}
	err := n.optional(func(ctx context.Context) error {
		return n.client.Call(ctx, "/v1/chain/get_activated_protocol_features", json.RawMessage(`{"limit":100}`), &reply)
	})
	for _, f := range reply.Features {
		if err == nil && slices.Contains(f.Specification, specification{name}) {
			return true
		}
	}
	return false
}
