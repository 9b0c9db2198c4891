package web

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A word is an account, a permission, a key, a contract's code or a wait, as the page shows it.
type word struct {
	Icon string
	Text string
	Full string // if Text is shortened, or is a key's name
	URL  string
}

func accountWord(name antelope.Name) word {
	return word{Icon: "account", Text: name.String(), URL: accountURL(name)}
}

func levelWord(l antelope.Level) word {
	return word{Icon: "account", Text: l.String(), URL: accountURL(l.Actor) + "#p-" + l.Permission.String()}
}

func codeWord(contract antelope.Name) word {
	return word{Icon: "code", Text: "code of " + contract.String(), URL: accountURL(contract)}
}

func waitWord(seconds uint32) word { return word{Icon: "wait", Text: "wait " + words.Seconds(seconds)} }

func (v *visit) dialect() antelope.Dialect { return v.Source.Rules().Dialect }

func (v *visit) memberWord(l antelope.Level) word {
	if l.Permission == v.dialect().Code() {
		return codeWord(l.Actor)
	}
	return levelWord(l)
}

// keyWord gives a key's name, or else enough of it to tell it from others.
func (v *visit) keyWord(k antelope.PublicKey) word {
	w := v.fullKeyWord(k)
	if v.Source.KeyName(k) == "" {
		w.Text, w.Full = words.ShortKey(w.Text), w.Text
	}
	return w
}

// fullKeyWord is for where a key is given power, since a short form can be imitated.
func (v *visit) fullKeyWord(k antelope.PublicKey) word {
	w := word{Icon: "key", Text: term.Safe(v.Source.KeyText(k)), URL: "/key/" + k.String()}
	if v.Source.KeyName(k) != "" {
		w.Full = v.dialect().FormatKey(k)
	}
	return w
}

// A factor is one line of an authority.
type factor struct {
	Word   word
	Weight uint16
}

// factors lists an authority, heaviest first.
func (v *visit) factors(a antelope.Authority) (all []factor) {
	for _, f := range words.HeaviestFirst(a) {
		all = append(all, factor{v.factorWord(f.Member), f.Weight})
	}
	return all
}

func (v *visit) factorWord(m words.Member) word {
	switch {
	case !m.Key.IsZero():
		return v.fullKeyWord(m.Key)
	case m.WaitSec > 0:
		return waitWord(m.WaitSec)
	}
	return v.memberWord(m.Level)
}

// A way is a set of signers that suffices.
type way struct {
	Signers  []signer
	AtHand   bool // it also uses keys that have signed already
	Proposal bool // it works only through the multisig contract
}

type signer struct {
	Word word
	Of   antelope.Level // the permission that lists an unnamed key, if that is another's
}

func (v *visit) way(w who.Way, home antelope.Level) way {
	out := way{AtHand: len(w.Have) > 0, Proposal: len(w.Approvals) > 0}
	for i, k := range w.Keys {
		s := signer{Word: v.keyWord(k)}
		if i < len(w.ListedBy) && w.ListedBy[i] != home && v.Source.KeyName(k) == "" {
			s.Of = w.ListedBy[i]
			p, _ := v.Source.World().Permission(s.Of)
			if p != nil && len(p.Authority.Keys) == 1 && p.Authority.Keys[0].Key == k { // the permission is as good as a name
				s = signer{Word: word{Icon: "key", Text: s.Of.String(), Full: s.Word.Full, URL: s.Word.URL}}
			}
		}
		out.Signers = append(out.Signers, s)
	}
	for _, c := range w.Contracts {
		out.Signers = append(out.Signers, signer{Word: codeWord(c)})
	}
	if len(out.Signers) == 0 && !out.AtHand {
		out.Signers = append(out.Signers, signer{Word: word{Icon: "warning", Text: "anyone, with no key"}})
	}
	if w.DelaySec > 0 {
		out.Signers = append(out.Signers, signer{Word: waitWord(w.DelaySec)})
	}
	return out
}

// A ways is the start of a list of ways.
type ways struct {
	Quorum *quorum
	List   []way
	More   bool
	Fewest bool // the list has only the ways with the fewest keys
}

// Any reports whether there is a way.
func (w ways) Any() bool { return w.Quorum != nil || len(w.List) > 0 }

func (v *visit) ways(all []who.Way, home antelope.Level) ways {
	q, others := v.quorum(all, home)
	shown, left := firstOf(others, limits.PageWays)
	out := ways{Quorum: q, More: left > 0}
	for _, w := range shown {
		out.List = append(out.List, v.way(w, home))
	}
	return out
}

// A signing says who can sign.
type signing struct {
	Report *who.Report
	Ways   ways
}

// signing lists the ways with the fewest keys in place of a list that is cut short.
func (v *visit) signing(r *who.Report, home antelope.Level) *signing {
	s := &signing{r, v.ways(slices.Concat(r.Sets, r.Msig), home)}
	cut := s.Ways.More || r.Stopped == who.AtLimit
	if cut && s.Ways.Quorum == nil && len(r.Fewest) > 0 {
		s.Ways = v.ways(r.Fewest, home)
		s.Ways.Fewest = true
	}
	s.Ways.More = cut
	return s
}

// firstOf returns up to n items, and how many it left out.
func firstOf[T any](all []T, n int) ([]T, int) {
	n = min(n, len(all))
	return all[:n], len(all) - n
}
