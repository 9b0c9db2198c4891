package source

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/publicchain"
)

// describe asks a topi server for its options, and works them out for a nodeos.
func (n *node) describe() (chain ChainReply, topi bool) {
	var failure error
	_ = n.do(func(ctx context.Context) error {
		failure = n.client.Call(ctx, ChainRoute, nil, &chain)
		if e, ok := errors.AsType[*client.Error](failure); ok && e.Status != http.StatusTooManyRequests && e.Status != http.StatusServiceUnavailable {
			return nil // proxies refuse a route they do not know in many ways
		}
		return failure
	})
	if failure == nil && chain.ID != (antelope.Checksum256{}) {
		return chain, true
	}
	chain = ChainReply{}

	var info *client.Info
	if n.do(func(ctx context.Context) (err error) { info, err = n.client.Info(ctx); return err }) == nil {
		if failure != nil && strings.Contains(info.ServerVersion, "topi") {
			if chain, ok := optionsIn(info.ServerFullVersion); ok {
				chain.ID = info.ChainID
				return chain, true
			}
			// Answering by the default rules could be wrong for this chain.
			n.gate.shut(fmt.Errorf("the chain's options could not be read: %w", failure))
		}
		chain.ID = info.ChainID
		chain.NoDelays = refusesDelays(info)
	}
	chain.Dialect = n.dialect(chain.ID)
	return chain, false
}

// refusesDelays recognises Leap 5 and Spring. Spring counts its versions from 1
// again; unlike EOSIO 1 and 2 it reports its earliest block, as Leap 3 began to.
func refusesDelays(info *client.Info) bool {
	major, _, _ := strings.Cut(strings.TrimPrefix(info.ServerVersion, "v"), ".")
	version, err := strconv.Atoi(major)
	return err == nil && (version >= 5 || version <= 2 && info.EarliestBlockNum > 0)
}

// IsDevelopment reports whether the node is on this machine and is not a public
// chain's, as one reached through a tunnel might be.
func IsDevelopment(nodeURL string, id antelope.Checksum256) bool {
	_, public := publicchain.ByID(id)
	u, err := url.Parse(nodeURL)
	return !public && err == nil && IsLoopback(u.Hostname())
}

// IsLoopback reports whether a host name or address can only mean this machine.
func IsLoopback(host string) bool {
	if addr, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return addr.Unmap().IsLoopback()
	}
	return strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}
