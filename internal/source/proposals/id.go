package proposals

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

// An ID names a proposal.
type ID struct {
	Proposer antelope.Name `json:"proposer"`
	Name     antelope.Name `json:"proposal_name"`
}

// String gives the two names as cleos takes them.
func (id ID) String() string { return id.Proposer.String() + " " + id.Name.String() }

// Path gives the two names as one word.
func (id ID) Path() string { return id.Proposer.String() + "/" + id.Name.String() }

// ParseID reads PROPOSER/NAME, the two names apart by a space, or an explorer's link to a proposal.
func ParseID(text string) (ID, error) { return ParseIDOn(text, antelope.Checksum256{}) }

// ParseIDOn is [ParseID] for the chain at hand. It refuses a link to another
// public chain, where the same names may stand for another transaction.
func ParseIDOn(text string, chainID antelope.Checksum256) (ID, error) {
	text = unwrapped(text)
	if !IsLink(text) {
		return idOf(text, strings.FieldsFunc(text, func(r rune) bool { return r == '/' || unicode.IsSpace(r) }))
	}
	names, network := readLink(text)
	if len(names) != 2 {
		return ID{}, fmt.Errorf("the link %.200q does not name both a proposer and a proposal: write PROPOSER/NAME", text)
	}
	linked, unnamed := publicchain.ParseID(network)
	if atHand, public := publicchain.ByID(chainID); public && unnamed == nil && linked != chainID {
		return ID{}, fmt.Errorf("the link is to a proposal on %s, and this chain is %s", publicchain.Name(linked), atHand.Name)
	}
	return idOf(text, names)
}

func idOf(text string, names []string) (id ID, err error) {
	if len(names) != 2 {
		return id, fmt.Errorf("%s is not a proposal: write PROPOSER/NAME", words.Quote(text))
	}
	if id.Proposer, err = antelope.ParseName(names[0]); err == nil {
		id.Name, err = antelope.ParseName(names[1])
	}
	if err == nil && (id.Proposer == 0 || id.Name == 0) {
		err = fmt.Errorf("%s is not a proposal: a name is empty", words.Quote(text))
	}
	return id, err
}

// unwrapped takes off what a chat or a sentence puts around a link or a name.
func unwrapped(text string) string {
	const around = " \t\r\n\u00a0\u200b\ufeff\"'`“”‘’<>(),"
	return strings.TrimRight(strings.TrimLeft(text, around), around+".")
}

// linkStart matches a scheme, or else a host and more of a path than PROPOSER/NAME has.
var linkStart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(https?://|([a-z0-9-]+\.)+[a-z]{2,}/[^/]+/[^/])`)
})

// IsLink reports whether text is a web address.
func IsLink(text string) bool { return linkStart().MatchString(unwrapped(text)) }

// readLink returns the names in a link, and the chain as the link calls it. Explorers use these shapes:
//
//	[CHAIN.]bloks.io/msig/PROPOSER/NAME
//	unicove.com/en/CHAIN/msig/PROPOSER/NAME[/actions]
//	eosauthority.com/msig/PROPOSER/NAME?network=CHAIN, also with approvals for msig
//	eosauthority.com/approval/view?scope=PROPOSER&name=NAME
//	[CHAIN.]eosx.io/tools/msig/proposal?proposer=PROPOSER&name=NAME
//	msig.app/CHAIN/PROPOSER/NAME
//
// topi's own page has /proposal/PROPOSER/NAME.
func readLink(text string) (names []string, network string) {
	if !strings.HasPrefix(strings.ToLower(text), "http") || !strings.Contains(text, "://") {
		text = "https://" + text
	}
	link, err := url.Parse(text)
	if err != nil {
		return nil, ""
	}
	query := link.Query()
	path := strings.FieldsFunc(link.Path, func(r rune) bool { return r == '/' })
	section := slices.IndexFunc(path, func(part string) bool { return part == "msig" || part == "approvals" || part == "proposal" })
	var before []string
	switch proposer := cmp.Or(query.Get("proposer"), query.Get("scope")); {
	case proposer != "" && query.Has("name"):
		names = []string{proposer, query.Get("name")}
	case len(path) == 3 && isChain(path[0]):
		before, names = path[:1], path[1:]
	case section >= 0 && len(path) > section+2:
		before, names = path[:section], path[section+1:section+3]
	}
	host := strings.TrimPrefix(strings.ToLower(link.Hostname()), "www.")
	if host == "bloks.io" || host == "eosx.io" {
		host = "eos." + host
	}
	subdomain, _, _ := strings.Cut(host, ".")
	hints := slices.Concat([]string{query.Get("network")}, before, []string{subdomain})
	if i := slices.IndexFunc(hints, isChain); i >= 0 {
		network = hints[i]
	}
	return names, network
}

func isChain(name string) bool {
	_, err := publicchain.ParseID(name)
	return err == nil
}
