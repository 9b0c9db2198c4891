package report

import (
	"fmt"

	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Swap opens the plan of a rotation.
func (p *Printer) Swap(r *rotation.Rotation) {
	p.line("%s %s", p.style.Bold("Old key"), KeyInFull(p.src, r.Old))
	p.line("%s %s\n", p.style.Bold("New key"), KeyInFull(p.src, r.New))
}

// Leftovers warns of the accounts in which a rotation leaves the old key, or may.
func (p *Printer) Leftovers(r *rotation.Rotation) {
	if len(r.Remains) > 0 {
		p.Warning(fmt.Sprintf("The old key stays in %s, which %s left out.", words.List(r.Remains), words.Plural(len(r.Remains), "was", "were")))
	}
	if r.Unsearched != "" {
		p.Warning(fmt.Sprintf("The search for the old key may be incomplete, so other accounts may keep it: %s", words.Sentence(r.Unsearched)))
	}
}

// Warning prints a warning.
func (p *Printer) Warning(text string) { p.prose(p.style.Warn("warning: "), term.Safe(text)) }

// Outliving prints the approvals that outlive a key, and the commands that void them.
func (p *Printer) Outliving(a rotation.Approvals, commands []string, replaced bool) {
	when := "now, and again once the key is replaced"
	if replaced {
		when = "now"
	}
	p.heading("Approvals that outlive the old key")
	for _, approved := range a.Pending {
		p.prose("  • ", fmt.Sprintf("%s, authorized by %s", approved.Pending, words.Commas(approved.By)))
	}
	switch {
	case a.Unlisted != "":
		p.prose("  ", fmt.Sprintf("The pending transactions cannot be listed: %s Whatever the old key has approved or delayed stays valid. "+
			"Void it %s. Do likewise for any other account that rests on these.", term.Safe(words.Sentence(a.Unlisted)), when))
	case len(a.Pending) == 0 && replaced:
		p.prose("  ", "No pending transaction has such an approval.")
	case len(a.Pending) == 0:
		p.prose("  ", "No pending transaction has such an approval now. Until the key is replaced, whoever holds it can add one, which 'topi multisig invalidate ACCOUNT' voids.")
	default:
		p.prose("  ", "They stay valid without the key. Void them "+when+":")
	}
	for _, command := range commands {
		p.line("    %s", term.Safe(command))
	}
}
