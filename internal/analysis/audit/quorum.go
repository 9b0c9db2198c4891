package audit

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

const separateKeys = "Give each member keys of its own, or count the members that share a key as one."

// weakQuorum finds one signer in several places of a quorum: as things are, or else after some steps.
func (p *permission) weakQuorum() {
	var present *Finding
	if p.near && (p.delegates() || p.world.ParentsSatisfy) {
		present = p.sharesKeys()
	}
	share, shared := p.survey.Share(p.ref.Level)
	if !shared || present != nil && (present.Severity == Error || !share.Whole) {
		return
	}
	const remedy = "Give each member an owner of its own, or count the members that one signer could take as one."
	attack, whoever := share.Closure, p.whoever(share.Signer)
	if !share.Whole {
		if w, ok := p.witnessOf(share.Members[0], attack, share.Signer); ok {
			f := p.find(WeakQuorum, Warning, w, fmt.Sprintf("%s could come to sign for %d of its members, among them %s.",
				words.Capital(whoever), share.Places, words.List(share.Members)), remedy)
			f.degree = share.Places
		}
		return
	}
	severity := Error
	if share.Signer.Key.IsZero() { // it may be a quorum itself
		severity = Warning
	}
	if w, ok := p.witness(attack, share.Signer); ok {
		f := p.find(WeakQuorum, severity, w, fmt.Sprintf("It seems to need several signers, but %s could come to stand for them all%s.", whoever, p.through(*w.Way)), remedy)
		f.degree = share.Places
	}
}

// sharesKeys finds a quorum in which one key fills several places as things are.
func (p *permission) sharesKeys() *Finding {
	repeated := p.subject().RepeatedKeys()
	if len(repeated) == 0 {
		return nil
	}
	for _, key := range repeated {
		if p.world.Budget.Spent() {
			return nil
		}
		a := p.subject().Can(who.Holder{Keys: []antelope.PublicKey{key}})
		if a.Verdict != who.Yes {
			continue
		}
		if seats := p.subject().Seats(a.Way); seats > 1 {
			f := p.find(WeakQuorum, Error, Witness{Way: &a.Way},
				fmt.Sprintf("It seems to need %d signers, but one key stands for them all%s.", seats, p.through(a.Way)), separateKeys)
			f.degree = seats
			return f
		}
	}
	r := p.subject().Ways(nil, 1)
	for _, way := range slices.Concat(r.Fewest, r.Sets, r.Msig) {
		if seats := p.subject().Seats(way); seats > way.Signers() {
			f := p.find(WeakQuorum, Warning, Witness{Way: &way},
				fmt.Sprintf("It takes only %d signers to sign for %d of its members%s, because some of them share a key.", way.Signers(), seats, p.through(way)), separateKeys)
			f.degree = seats
			return f
		}
	}
	return nil
}
