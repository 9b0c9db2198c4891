package control

import (
	"iter"
	"sort"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// A Survey knows, for every permission of a graph, the single signers who could come to control it.
type Survey struct {
	graph *Graph
	soles *soles
	sure  *soles // the same by the moves that are sure to work; nil until needed
	code  *soles // the contracts that can act alone as things are; nil until needed
	keys  *set   // all that are parties; nil until needed
}

// Survey works that out. A permission that nobody can hold is no signer.
func (g *Graph) Survey() *Survey {
	return &Survey{graph: g, soles: g.Attack().solesOf(g.isSigner)}
}

func (g *Graph) isSigner(at gate) bool {
	n := &g.nodes[at]
	return n.kind == party || (n.kind == signs || n.kind == runs) && !n.governor && g.EveryoneNow().reaches(at)
}

// Reaches reports whether one signer could come to sign for a level that not just anyone can.
func (s *Survey) Reaches(signer Signer, level antelope.Level) bool {
	from, listed := s.graph.gateOf(signer)
	to, read := s.graph.levels[level]
	return listed && read && s.soles.of[to].has(from) && s.graph.Attack(signer).reaches(to)
}

// ReachesPrivilege reports whether a permission's holder could come to use the privilege of its account.
func (s *Survey) ReachesPrivilege(level antelope.Level) bool {
	privilege := s.graph.accounts[level.Actor].privilege
	return privilege != 0 && s.soles.of[privilege].has(s.graph.levels[level])
}

// A Share is one signer's hold on several factors of a quorum.
type Share struct {
	Signer Signer
	// Closure is the signer's, in which that comes about.
	Closure *Closure
	// Members are the factors that are permissions or code, and Places counts those and the signer's own.
	Members []antelope.Level
	Places  int
	// Whole is set if they reach the threshold.
	Whole bool
}

// Share finds a signer who could come to fill several places in a permission's own
// quorum, and has no other title to the permission. It prefers one who could fill
// it all, and then a key. A pending edit or a privileged contract may help to fill
// a place, and is no title: the quorum would be as weak without it.
func (s *Survey) Share(level antelope.Level) (Share, bool) {
	at := s.graph.levels[level]
	places := s.places(at)
	if len(places) < 2 || s.soles.holds(at) {
		return Share{}, false
	}
	share, found := s.shareBy(s.soles, at, places)
	if share.Whole || s.soles.inSeveral(places).intersection(s.soles.of[at]) == nil {
		return share, found
	}
	if s.sure == nil {
		s.sure = s.graph.baseOf(moving).solesOf(s.graph.isSigner)
	}
	if sure, ok := s.shareBy(s.sure, at, places); sure.Whole || !found {
		return sure, ok
	}
	return share, true
}

// shareBy is Share by the moves that some soles allow.
func (s *Survey) shareBy(by *soles, at gate, places []edge) (Share, bool) {
	several := by.inSeveral(places)
	for signer := range s.keysFirst(several.intersection(by.byQuorum[at])) {
		if share := by.share(signer, places); share.Closure.reaches(at) && !share.Closure.hadFromAbove(at) {
			share.Whole = true
			return share, true
		}
	}
	for signer := range s.keysFirst(several.minus(by.of[at])) {
		if share := by.share(signer, places); share.Places > 1 {
			return share, true
		}
	}
	return Share{}, false
}

// hadFromAbove reports whether the signers could rewrite a level's parent before they came to sign for the level.
func (c *Closure) hadFromAbove(signing gate) bool {
	level := c.graph.nodes[signing].level
	level.Permission = c.graph.accounts[level.Actor].Permission(level.Permission).Parent
	parent, read := c.graph.levels[level]
	return read && c.heldBefore(parent+1, c.stateOf(signing).since)
}

// places returns the factors of a level that fall short of its threshold alone, but for waits.
func (s *Survey) places(signing gate) (places []edge) {
	g, a := s.graph, s.graph.nodes[signing].authority
	if a == nil {
		return nil
	}
	for _, f := range a.Keys {
		if at, read := g.keys[f.Key]; read && uint32(f.Weight) < a.Threshold {
			places = append(places, edge{other: at})
		}
	}
	for _, f := range a.Accounts {
		if at, read := g.levels[f.Level]; read && uint32(f.Weight) < a.Threshold {
			places = append(places, edge{other: at})
		}
	}
	return places
}

func (s *soles) share(signer gate, places []edge) Share {
	share := Share{Signer: s.graph.signerOf(signer)}
	share.Closure = s.graph.closureOf(s.allowed, []Signer{share.Signer})
	for _, place := range places {
		if !s.of[place.other].has(signer) || !share.Closure.reaches(place.other) {
			continue
		}
		share.Places++
		if n := &s.graph.nodes[place.other]; n.kind != party {
			share.Members = append(share.Members, n.level)
		}
	}
	return share
}

func (s *Survey) keysFirst(signers *set) iter.Seq[gate] {
	return func(yield func(gate) bool) {
		if signers == nil {
			return
		}
		if s.keys == nil {
			for _, p := range s.graph.parties {
				s.keys = s.keys.union(only(p))
			}
		}
		_ = signers.intersection(s.keys).walk(yield) && signers.minus(s.keys).walk(yield)
	}
}

// A Climb is how a permission's holder, or a signer who suffices for it, could come to sign for one above it.
type Climb struct {
	Signer Signer
	Higher antelope.Level // the highest that is reached
}

// Climbs returns those of an account, by the lower permission.
func (s *Survey) Climbs(account *authz.Account) map[antelope.Name]Climb {
	type ancestor struct {
		signing gate
		reached *set // those who reach it or one above it
	}
	g := s.graph
	var climbs map[antelope.Name]Climb
	var above []ancestor // from owner down
	for _, p := range account.TopDown() {
		for len(above) > 0 && g.nodes[above[len(above)-1].signing].level.Permission != p.Parent {
			above = above[:len(above)-1]
		}
		signing := g.levels[antelope.Level{Actor: account.Name, Permission: p.Name}]
		for signer := range s.sufficing(signing) {
			i := sort.Search(len(above), func(i int) bool { return above[i].reached.has(signer) })
			if i == len(above) || !g.Attack(g.signerOf(signer)).reaches(above[i].signing) {
				continue
			}
			if climbs == nil {
				climbs = map[antelope.Name]Climb{}
			}
			climbs[p.Name] = Climb{g.signerOf(signer), g.nodes[above[i].signing].level}
			break
		}
		own := ancestor{signing, s.soles.of[signing]}
		if len(above) > 0 {
			own.reached = own.reached.union(above[len(above)-1].reached)
		}
		above = append(above, own)
	}
	return climbs
}

// sufficing yields a level's holder, and then its factors from outside its account that suffice alone.
func (s *Survey) sufficing(signing gate) iter.Seq[gate] {
	return func(yield func(gate) bool) {
		n := &s.graph.nodes[signing]
		if !yield(signing) {
			return
		}
		for _, e := range n.in {
			if e.factor && s.graph.nodes[e.other].level.Actor != n.level.Actor && !yield(e.other) {
				return
			}
		}
	}
}

// Contracts yields those whose code, as it stands, can sign alone for a level that not just anyone can.
func (s *Survey) Contracts(level antelope.Level) iter.Seq[antelope.Name] {
	g := s.graph
	return func(yield func(antelope.Name) bool) {
		if s.code == nil {
			s.code = g.Now().solesOf(func(at gate) bool { return g.nodes[at].kind == runs && g.EveryoneNow().verdict(at) != who.No })
		}
		for code := range s.code.of[g.levels[level]].all() {
			if g.Now(g.signerOf(code)).Signs(level) == who.Yes && !yield(g.nodes[code].level.Actor) {
				return
			}
		}
	}
}

// Keys yields each key that alone could come to sign for the active of some of the accounts, and of how many.
func (s *Survey) Keys(accounts []antelope.Name) iter.Seq2[antelope.PublicKey, int] {
	return func(yield func(antelope.PublicKey, int) bool) {
		sets := make([]*set, 0, len(accounts))
		for _, name := range accounts {
			if at, read := s.graph.levels[antelope.Level{Actor: name, Permission: antelope.Active}]; read {
				sets = append(sets, s.soles.of[at])
			}
		}
		for at, n := range countMembers(sets) {
			if s.graph.nodes[at].kind == party && !yield(s.graph.nodes[at].key, n) {
				return
			}
		}
	}
}
