package source

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
)

// A statement is what a flag or a permission file says of the chain that accounts are on.
type statement struct {
	id         antelope.Checksum256 // zero if no chain is named
	parameters parameters.Known
}

func statementOf(f *permfile.File) statement { return statement{f.Chain, f.Parameters} }

// take puts a statement before what was known.
func (s *Source) take(st statement) {
	public, isPublic := publicchain.ByID(st.id)
	if s.backend == nil && st.id != (antelope.Checksum256{}) {
		if s.id != st.id && s.id != (antelope.Checksum256{}) {
			s.known = parameters.Known{} // those were another chain's
		}
		s.id = st.id
	}
	// A Wire chain's id does not say which Wire it runs, where its accounts may.
	if s.backend == nil && isPublic && (public.Dialect != antelope.Wire || s.rules.Dialect != antelope.WireCurrent) {
		s.rules.Dialect = public.Dialect
	}
	s.known = st.parameters.Or(public.Parameters).Or(s.known)
}

// state gives a source without a node the chain that its files, and last its options, name.
func (l *loader) state(s *Source) {
	for _, st := range append(l.statements, statement{id: l.Chain}) {
		if none := (antelope.Checksum256{}); s.id != none && st.id != none && s.id != st.id {
			l.Warn(fmt.Sprintf("some accounts are from the chain %s; reading them all as on %s", publicchain.Name(s.id), publicchain.Name(st.id)))
		}
		if st.id == s.id {
			st.parameters = st.parameters.Or(s.known) // naming the chain again changes nothing
		}
		s.take(st)
	}
}

// ForFile returns the source with a file's names for keys, and with the
// parameters of the chain that the file is for. The file's word counts for less
// than that of [Options.Chain], or of a node of that very chain.
func (s *Source) ForFile(f *permfile.File) *Source {
	own := s.withKeyNames(f)
	servesIt := s.backend != nil && (f.Chain == s.id || f.Chain == antelope.Checksum256{})
	if !s.chosen && !servesIt {
		own.take(statementOf(f))
	}
	return own
}

// On returns the source on the chain with that id, unless it knows its chain already.
func (s *Source) On(id antelope.Checksum256) *Source {
	if s.backend != nil || s.id != (antelope.Checksum256{}) {
		return s
	}
	own := *s
	own.take(statement{id, s.known})
	return &own
}

// Parameters returns what is known of the chain's parameters. [Source.Rules] has defaults for the rest.
func (s *Source) Parameters() parameters.Known {
	return parameters.OfDialect(s.rules.Dialect).Or(s.known)
}
