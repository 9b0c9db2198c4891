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
	code  *soles // the contracts that can act alone as things are; nil until needed
	keys  *set   // all that are parties; nil until needed
}

// Survey works that out. A permission that nobody can hold is no signer.
func (g *Graph) Survey() *Survey {
	live := g.EveryoneNow()
	return &Survey{graph: g, soles: g.Attack().solesOf(func(at gate) bool {
		n := &g.nodes[at]
		return n.kind == party || (n.kind == signs || n.kind == runs) && !n.governor && live.reaches(at)
	})}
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
	// Members are the factors that are permissions or code, and Places counts those and the signer's own.
	Members []antelope.Level
	Places  int
	// Whole is set if they reach the threshold.
	Whole bool
}

// Share finds a signer who could come to fill several places in a permission's own
// quorum, and has no other title to the permission. It prefers one who could fill
// it all, and then a key.
func (s *Survey) Share(level antelope.Level) (Share, bool) {
	g := s.graph
	at := g.levels[level]
	places := s.places(at)
	if len(places) < 2 || s.soles.holds(at) {
		return Share{}, false
	}
	several := s.soles.inSeveral(places)
	parent := antelope.Level{Actor: level.Actor, Permission: g.accounts[level.Actor].Permission(level.Permission).Parent}
	for signer := range s.keysFirst(several.intersection(s.soles.byQuorum[at])) {
		if attack := g.Attack(g.signerOf(signer)); attack.reaches(at) && attack.Rewrites(parent) != who.Yes {
			share := s.share(signer, places)
			share.Whole = true
			return share, true
		}
	}
	for signer := range s.keysFirst(several.minus(s.soles.of[at])) {
		if share := s.share(signer, places); share.Places > 1 {
			return share, true
		}
	}
	return Share{}, false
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

func (s *Survey) share(signer gate, places []edge) Share {
	share := Share{Signer: s.graph.signerOf(signer)}
	for _, place := range places {
		if !s.soles.of[place.other].has(signer) || !s.graph.Attack(share.Signer).reaches(place.other) {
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
