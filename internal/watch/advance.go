package watch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// An Outcome is what a look adds to a state.
type Outcome struct {
	Alerts []Alert
	// Wrong has, a sentence each, the conditions that it found, new or not, and its news of code and pending transactions.
	Wrong []string
	// Unread has what it could not read.
	Unread []string
}

func (o *Outcome) raise(a Alert) {
	o.Alerts = append(o.Alerts, a)
	if !a.Kind.Relieves() && a.Kind != Blind {
		o.Wrong = append(o.Wrong, a.Summary)
	}
}

// Advance takes a look into the state, which is the one that it was taken with.
func (s *State) Advance(l *Look) Outcome {
	var seen Outcome
	if l.chain != (antelope.Checksum256{}) {
		s.Chain, s.Head = l.chain, l.head
		s.conditions(l, &seen)
		s.code(l, &seen)
		s.transactions(l, &seen)
	}
	o := s.sight(l)
	o.Alerts, o.Wrong = append(o.Alerts, seen.Alerts...), seen.Wrong
	for i := range o.Alerts {
		a := &o.Alerts[i]
		a.Time, a.Chain, a.Block = antelope.NewTimePointSec(l.at), s.Chain, l.head.Block
	}
	return o
}

var errSeesLess = errors.New("nothing shows that it is still wrong, but less can be read than when that was found")

// conditions forgets those that the file no longer has.
func (s *State) conditions(l *Look, o *Outcome) {
	now := map[string]standing{}
	for _, c := range l.conditions {
		was, stood := s.Standing[c.subject]
		if _, stated := now[c.subject]; stated {
			continue
		}
		switch {
		case c.Mark == "" && !stood:
		case c.unknown:
			now[c.subject] = was
		case c.Mark == was.Mark:
			now[c.subject] = standing{c.Mark, c.Partial && was.Partial}
			o.Wrong = append(o.Wrong, c.alert.Summary)
		case c.Mark != "":
			now[c.subject] = standing{c.Mark, c.Partial && (was.Partial || !stood)}
			o.raise(c.alert)
		case c.Partial && !was.Partial:
			now[c.subject], l.read[c.subject] = was, errSeesLess
		default:
			o.raise(c.alert)
		}
	}
	s.Standing = now
}

// code takes a contract as it finds it the first time.
func (s *State) code(l *Look, o *Outcome) {
	if s.Contracts == nil {
		s.Contracts = map[antelope.Name]contract{}
	}
	for _, name := range slices.Sorted(maps.Keys(l.contracts)) {
		now := l.contracts[name]
		was, known := s.Contracts[name]
		set := was.Set != nil && now.Set != nil && *now.Set > *was.Set
		if known && (set || now.Hashes != was.Hashes) {
			o.raise(codeAlert(name, was, now, set))
		}
		// The hash is read after the date, so it may be of a later change, which must not be reported again for its date.
		if known && now.Code != was.Code && !set {
			now.Set = nil
		}
		s.Contracts[name] = now
	}
}

func codeAlert(name antelope.Name, was, now contract, set bool) Alert {
	var parts []string
	var detail strings.Builder
	compare := func(part string, before, after antelope.Checksum256) {
		if before != after {
			parts = append(parts, part)
			fmt.Fprintf(&detail, "%-4s  was %s\n      is  %s\n", part, hashText(before), hashText(after))
		}
	}
	compare("code", was.Code, now.Code)
	compare("ABI", was.ABI, now.ABI)
	summary := fmt.Sprintf("The %s of %s %s changed.", words.And(parts), name, words.Plural(len(parts), "has", "have"))
	if set && was.Code == now.Code {
		summary = fmt.Sprintf("The code of %s was replaced and has been put back.", name)
	}
	if set {
		fmt.Fprintf(&detail, "Its code was last set at %s UTC.\n", now.Set)
	}
	return Alert{Kind: CodeChanged, Summary: summary, Detail: detail.String(), Accounts: []antelope.Name{name}, Code: &CodeChange{was.Hashes, now.Hashes}}
}

func hashText(hash antelope.Checksum256) string {
	if hash == (antelope.Checksum256{}) {
		return "none"
	}
	return hash.String()
}

func (s *State) transactions(l *Look, o *Outcome) {
	for _, name := range slices.Sorted(maps.Keys(s.Pending.Proposers)) {
		before := s.Pending.Proposers[name].Proposals
		for _, key := range slices.Sorted(maps.Keys(before)) {
			id := proposals.ID{Proposer: name, Name: key}
			if was := before[key].Live; was != nil && was.Reported {
				if fate := l.pending.fate(id, was.Hash); fate != "" {
					summary := fmt.Sprintf("%s %s.", words.Capital(analysis.Pending{Proposer: name, Name: key}.String()), fate)
					o.raise(Alert{Kind: Gone, Summary: summary, Accounts: was.Concerns, Proposal: &id, TransactionID: was.Hash})
				}
			}
		}
	}
	ids := slices.SortedFunc(maps.Keys(s.Pending.Delayed), func(a, b antelope.Checksum256) int { return slices.Compare(a[:], b[:]) })
	for _, id := range ids {
		if was := s.Pending.Delayed[id]; was.Reported && l.pending.Delayed[id] == nil {
			summary := words.Capital(analysis.Pending{ID: id}.String()) + " has run, failed or been cancelled."
			o.raise(Alert{Kind: Gone, Summary: summary, Accounts: was.Concerns, TransactionID: id})
		}
	}
	for _, a := range l.arrivals {
		o.raise(a)
	}
	s.Pending = l.pending
}

// fate says what has become of a proposal, or returns "" if it is still there.
func (p pending) fate(id proposals.ID, hash antelope.Checksum256) string {
	var now *proposal
	if by := p.Proposers[id.Proposer]; by != nil {
		now = by.Proposals[id.Name]
	}
	switch {
	case now == nil:
		return "has been executed or cancelled"
	case now.Live == nil:
		return "has expired"
	case now.Live.Hash != hash:
		return "has been executed or cancelled, and another has its name"
	}
	return ""
}

// sight reports what can no longer be read, and what can again. What a look
// did not get to try stays as it was, until one has read all that it needs.
func (s *State) sight(l *Look) (o Outcome) {
	var lost, regained, blind []string
	var why strings.Builder
	for _, subject := range slices.Sorted(maps.Keys(l.read)) {
		if l.read[subject] == nil {
			continue
		}
		o.Unread = append(o.Unread, subject)
		if !slices.Contains(s.Blind, subject) {
			lost = append(lost, subject)
			fmt.Fprintf(&why, "%s: %s\n", words.Capital(subject), strings.Join(strings.Fields(l.read[subject].Error()), " "))
		}
	}
	for _, subject := range s.Blind {
		if err, tried := l.read[subject]; tried && err == nil || len(o.Unread) == 0 {
			regained = append(regained, subject)
		} else {
			blind = append(blind, subject)
		}
	}
	s.Blind = append(blind, lost...)
	slices.Sort(s.Blind)

	if len(regained) > 0 {
		a := Alert{Kind: Sees, Summary: fmt.Sprintf("The watch can see %s again.", words.And(regained)), Subjects: regained}
		if len(blind) > 0 {
			a.Detail = fmt.Sprintf("It still cannot see %s.\n", words.And(blind))
		}
		o.raise(a)
	}
	if len(lost) > 0 {
		o.raise(Alert{Kind: Blind, Summary: fmt.Sprintf("The watch cannot see %s.", words.And(lost)), Detail: why.String(), Subjects: lost})
	}
	return o
}
