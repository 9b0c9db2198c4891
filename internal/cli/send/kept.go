package send

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// keptPath is where a transaction is kept once its outcome has been in doubt.
func keptPath(id antelope.Checksum256) (string, error) {
	wallets, err := wallet.Dir()
	if err != nil {
		return "", err
	}
	return filepath.Abs(filepath.Join(filepath.Dir(wallets), "sent", id.String()+".json"))
}

// isKept reports whether trx is one that an earlier command sent and kept.
func (s *Session) isKept(trx *antelope.SignedTransaction) bool {
	path, err := keptPath(trx.ID())
	if err == nil {
		_, err = os.Stat(path)
	}
	return err == nil && s.prepared != trx
}

// keep saves the signed transaction, and returns how to send it again.
func (d *delivery) keep() string {
	text, _ := json.Marshal(d.packed) // signatures and bytes always marshal
	path, err := keptPath(d.trx.ID())
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o700)
	}
	if err == nil {
		err = atomicfile.Private.Save(path, append(text, '\n'))
	}
	where, argument := "is kept in "+path, path
	if err != nil {
		where, argument = fmt.Sprintf("could not be kept in a file (%v)", err), string(text)
	}
	return fmt.Sprintf("The signed transaction %s and expires at %s UTC.\n"+
		"This sends the same bytes, which cannot run twice, and says what became of them, also after that time:\n  %s",
		where, d.trx.Expiration, d.resendCommand(argument))
}

func (d *delivery) resendCommand(transaction string) string {
	wait := WaitBlock
	if d.flags.Wait == WaitFinal {
		wait = WaitFinal
	}
	line := []string{"push transaction", words.Quote(transaction), "--skip-sign --wait", string(wait)}
	if d.packed.Compression == antelope.Zlib {
		line = append(line, "--compression zlib")
	}
	for _, c := range d.flags.Allow.Given {
		if slices.Contains(impact.LockoutKinds, c.Kind) { // the others are only for plans
			line = append(line, "--allow", c.String())
		}
	}
	if d.flags.AllowLockout {
		line = append(line, "--allow-lockout")
	}
	if d.skipsDependants() {
		line = append(line, "--"+skipDependants)
	}
	if d.cmd.Flags().Changed("header") {
		line = append(line, " # and your --header, which may hold a secret")
	}
	return d.CommandLine(line...)
}

// notSentAgain handles a kept transaction that was stopped before sending. Having
// run is one reason why it would now be refused, so the first sending is followed.
func (s *Session) notSentAgain(f *Flags, trx *antelope.SignedTransaction, stop error) (result, error) {
	d, err := s.newDelivery(f, trx)
	if err != nil {
		return result{}, err
	}
	ctx, release := term.Interruptible(s.Context())
	defer release()
	return d.findEarlier(ctx, fmt.Errorf("it was not sent again, and the reason may be that it has run: %s", stop.Error()))
}
