package web

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source/proposals"
)

type homePage struct {
	Rules  authz.Rules
	Prefix string
	Names  []antelope.Name
	Next   string // the URL of the rest of the list
	// Empty is set for a chain with only its own accounts, and Unlisted for a node that cannot list them.
	Empty, Unlisted bool
	Failure         error
	NodeURL         string
	Audit           *audited // of the accounts that are listed
}

func home(v *visit) error {
	p := homePage{Rules: v.Source.Rules(), Prefix: v.form.Get("prefix"), NodeURL: v.nodeURL()}
	prefix, err := antelope.ParseName(strings.TrimRight(p.Prefix, "."))
	if err != nil {
		return err
	}
	from, err := antelope.ParseName(v.form.Get("from"))
	if err != nil {
		return err
	}
	names, err := v.Source.Names(max(prefix, from), limits.PageNames+1)
	if p.Unlisted = errors.Is(err, analysis.ErrCannotList); !p.Unlisted {
		p.Failure = err
	}
	p.Names = slices.DeleteFunc(names, func(n antelope.Name) bool { return !strings.HasPrefix(n.String(), p.Prefix) })
	if len(p.Names) > limits.PageNames {
		p.Next = address("/", url.Values{"prefix": {p.Prefix}, "from": {p.Names[limits.PageNames].String()}})
		p.Names = p.Names[:limits.PageNames]
	}
	p.Empty = err == nil && v.Node != nil && prefix == 0 && from == 0 && !slices.ContainsFunc(p.Names, func(n antelope.Name) bool {
		return n != v.dialect().System() && !p.Rules.Reserved(n)
	})
	if len(p.Names) > 0 && !p.Empty {
		p.Audit = v.audit(p.Names...).summary()
	}
	return render(v, "home", "Accounts", p)
}

// nodeURL is what the reader's own commands must be given to reach the chain.
func (v *visit) nodeURL() string {
	switch {
	case v.Node == nil:
		return ""
	case v.Origin != "":
		return v.Node.URL()
	case v.r.TLS != nil:
		return "https://" + v.r.Host
	}
	return "http://" + v.r.Host
}

// search leads to an account, a key, a proposal, or the names that start with the text.
// Its form is posted, so that a private key pasted there reaches no URL.
func search(v *visit) error {
	text := strings.Trim(v.form.Get("q"), " \"'`,\u00a0\ufeff")
	if strings.Contains(text, "/") {
		id, err := proposals.ParseIDOn(strings.ToLower(text), v.Source.ID())
		if err == nil {
			v.redirect(proposalPath(id), url.Values{})
		}
		return err
	}
	actor, _, _ := strings.Cut(strings.ToLower(text), "@")
	name, nameErr := antelope.ParseName(strings.TrimRight(actor, "."))
	var unknown bool
	if nameErr == nil && name != 0 {
		a, err := v.Source.Account(name)
		unknown = err != nil
		if a != nil && name.String() == actor {
			v.redirect(accountURL(name), url.Values{})
			return nil
		}
	}
	k, keyErr := v.Source.ParseKey(text)
	switch {
	case text == "":
		v.redirect("/", url.Values{})
	case keyErr == nil:
		v.redirect("/key/"+k.String(), url.Values{})
	case nameErr != nil && len(text) > len("twelve.chars@twelve.chars"):
		return fmt.Errorf("that is too long for a name, and is not a public key: %w", keyErr)
	case nameErr != nil:
		return nameErr
	default:
		// An account that is missing or unknown has a page that says which.
		if like, _ := v.Source.Names(name, 1); len(like) == 0 || !strings.HasPrefix(like[0].String(), actor) || unknown && like[0] == name {
			v.redirect(accountURL(name), url.Values{})
		} else {
			v.redirect("/", url.Values{"prefix": {actor}})
		}
	}
	return nil
}
