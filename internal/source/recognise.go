package source

import (
	"context"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/words"
)

// A description is what a node says of its chain and of itself.
type description struct {
	ChainReply
	topi bool
	head time.Time // zero if it was not asked for
}

// describe learns what the node serves. It comes before any other use of the node.
func (n *node) describe() description {
	n.described = n.recognise()
	return n.described
}

// recognise asks a topi server for its options, and works them out for a nodeos.
func (n *node) recognise() description {
	var own ChainReply
	failure := n.remote.Optional(func(ctx context.Context) error { return n.client.Call(ctx, ChainRoute, nil, &own) })
	if failure == nil && own.ID != (antelope.Checksum256{}) {
		own.Known = own.Or(parameters.Of(authz.Rules{})) // an older topi has only the defaults
		return description{ChainReply: own, topi: true}
	}

	var stated remote.Configuration
	var meanwhile sync.WaitGroup
	meanwhile.Go(func() { stated, _ = remote.Parameters().Answer(n.remote) })
	defer meanwhile.Wait()
	info, err := remote.Info().Answer(n.remote)
	if err != nil {
		return description{ChainReply: ChainReply{Dialect: n.dialect(antelope.Checksum256{})}}
	}
	d := description{head: info.HeadBlockTime.Time()}
	if failure != nil && info.IsTopi() {
		if d.ChainReply, d.topi = optionsIn(info.ServerFullVersion); !d.topi {
			// Answering by the default rules could be wrong for this chain.
			n.remote.Shut(fmt.Errorf("the chain's options could not be read: %w", failure))
		}
	} else {
		d.Dialect, d.NoDelays = n.dialect(info.ChainID), n.refusesDelays(&info.Info)
	}
	meanwhile.Wait()
	public, _ := publicchain.ByID(info.ChainID)
	d.ID, d.Known = info.ChainID, d.Or(n.configuration(stated, d.Dialect)).Or(public.Parameters)
	return d
}

// Staleness says how old the node's head is, if that is too old to pass over. Otherwise it is empty.
func (s *Source) Staleness() string {
	age := time.Since(s.head)
	if s.head.Unix() <= 0 || age < limits.StaleHead {
		return ""
	}
	unit := time.Minute
	if age > 48*time.Hour {
		unit = 24 * time.Hour
	}
	return fmt.Sprintf("the head block of %s is %s old, from %s UTC. The node may be stale, and shows the accounts as they were then",
		s.Client().URL(), words.Duration(age.Truncate(unit)), s.head.UTC().Format(time.DateTime))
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
