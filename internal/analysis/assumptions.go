package analysis

import (
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/words"
)

// A Parameter is one of a chain's parameters that an answer may rest on. They combine as bits.
type Parameter uint8

// The parameters.
const (
	AuthorityDepth Parameter = 1 << iota
	Delays                   // whether delayed transactions are accepted
	LongestDelay
)

// Unstated returns the parameters for which a default has to stand in.
func Unstated(k parameters.Known) (p Parameter) {
	if k.AuthorityDepth == nil {
		p |= AuthorityDepth
	}
	if k.NoDelays == nil {
		p |= Delays
	}
	if k.LongestDelaySec == nil {
		p |= LongestDelay
	}
	return p
}

// Noting returns the world with an empty record of what its answers rest on. Each report keeps one.
func (w World) Noting() World {
	w.relied = new(Parameter)
	return w
}

// RestsOn records that an answer could differ if these parameters did.
func (w World) RestsOn(p Parameter) {
	if w.relied != nil {
		*w.relied |= p
	}
}

// RestsOnDelay records what a delay, or a wait of that length, rests on.
func (w World) RestsOnDelay(d time.Duration) {
	if d > 0 {
		w.RestsOn(Delays)
	}
	if d >= w.Rules().LongestDelay {
		w.RestsOn(LongestDelay)
	}
}

// Doubts returns the parameters that have been relied on since [World.Noting], and that the source does not state.
func (w World) Doubts() Parameter { return *w.relied & w.Assumed }

// WithoutDelays returns the world as it would be if the chain refused delayed transactions.
func (w World) WithoutDelays() World {
	rules, waiting := w.Rules(), w.Waiting
	rules.NoDelays = true
	w.Checker = rules.Checker(w.State)
	w.Waiting = waiting
	return w
}

// Assumptions puts [World.Doubts] into words.
func (w World) Assumptions() (sentences []string) {
	assumed, rules := w.Doubts(), w.Rules()
	if assumed&AuthorityDepth != 0 {
		sentences = append(sentences, fmt.Sprintf("The chain's max_authority_depth is %d, the default. The source does not say, and EOS has 10.", rules.AuthorityDepth))
	}
	if assumed&Delays != 0 {
		sentences = append(sentences, "The chain accepts delayed transactions. The source does not say, and Leap 5 and Spring refuse them.")
	}
	if assumed&LongestDelay != 0 {
		sentences = append(sentences, fmt.Sprintf("The chain's max_transaction_delay is %s, the default. The source does not say.", words.Duration(rules.LongestDelay)))
	}
	return sentences
}

// WaitsByProposal is the clause that says what is left of a wait where delayed transactions are refused.
func WaitsByProposal(d antelope.Dialect) string {
	return fmt.Sprintf("a wait counts only in a proposal to %s, where it adds to the approvals of accounts and never to signatures", d.Msig())
}
