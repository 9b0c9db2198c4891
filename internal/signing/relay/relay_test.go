package relay

import (
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/testkit"
)

// The command's tests, in internal/cli/send, have a relay and a wallet.
func FuzzAnswer(f *testing.F) {
	job := signing.Job{Transaction: &antelope.SignedTransaction{}}
	signature := testkit.Must(testkit.Key("a").Sign(job.Digest()))
	f.Add(fmt.Appendf(nil, `{"sig":%q,"sig0":%[1]q,"tx":%q}`, signature, job.Transaction.ID()))
	f.Add([]byte(`{"rejected":"no"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if signatures, err := readAnswer(text, job); err != nil && signatures != nil {
			t.Errorf("signatures beside %v", err)
		}
	})
}
