package source

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/parameters"
)

// The routes by which a topi server tells a source what nodeos cannot.
const (
	ChainRoute    = "/v1/topi/chain"
	AccountsRoute = "/v1/topi/accounts"
)

// NamesRequest asks [AccountsRoute] for a page of names.
type NamesRequest struct {
	From  antelope.Name `json:"from"`
	Limit int           `json:"limit"`
}

// NamesPage is the reply of [AccountsRoute].
type NamesPage struct {
	Accounts []antelope.Name `json:"accounts"`
	More     antelope.Name   `json:"more"` // where the next page starts; empty on the last
}

// ChainReply is the reply of [ChainRoute].
type ChainReply struct {
	ID             antelope.Checksum256 `json:"chain_id,omitzero"` // zero if not known
	Dialect        antelope.Dialect     `json:"dialect"`
	ParentsSatisfy bool                 `json:"parents_satisfy"`
	parameters.Known
	// Impersonates says that transactions need no signatures.
	Impersonates bool `json:"impersonates,omitzero"`
}

// Impersonates reports whether the chain is a topi that takes transactions without signatures.
func (s *Source) Impersonates() bool { return s.impersonates }

// ReplyFor describes a chain to a client.
func ReplyFor(id antelope.Checksum256, r authz.Rules) ChainReply {
	return ChainReply{ID: id, Dialect: r.Dialect, ParentsSatisfy: r.ParentsSatisfy, Known: parameters.Of(r)}
}

// A topi server also names its chain's options in get_info's full version
// string, for clients behind a proxy that lets only /v1/chain through.
const (
	parentsSatisfyWord = "parents-satisfy"
	noDelaysWord       = "no-delays"
)

// FullVersion adds the chain's options to a version: "topi-v1.0.0 (wire no-delays)".
func (c ChainReply) FullVersion(version string) string {
	words := c.Dialect.String()
	if c.ParentsSatisfy {
		words += " " + parentsSatisfyWord
	}
	if c.NoDelays != nil && *c.NoDelays {
		words += " " + noDelaysWord
	}
	return version + " (" + words + ")"
}

// optionsIn reads what [ChainReply.FullVersion] wrote. It reports false for any
// other text, and for an option that this version does not know.
func optionsIn(fullVersion string) (c ChainReply, ok bool) {
	_, list, _ := strings.Cut(fullVersion, " (")
	list, closed := strings.CutSuffix(list, ")")
	dialect, options, _ := strings.Cut(list, " ")
	var err error
	if c.Dialect, err = antelope.ParseDialect(dialect); err != nil || !closed {
		return ChainReply{}, false
	}
	c.NoDelays = new(false)
	for word := range strings.FieldsSeq(options) {
		switch word {
		case parentsSatisfyWord:
			c.ParentsSatisfy = true
		case noDelaysWord:
			c.NoDelays = new(true)
		default:
			return ChainReply{}, false
		}
	}
	return c, true
}
