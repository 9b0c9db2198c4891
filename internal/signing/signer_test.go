package signing_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

// canned gives the same signatures whatever it is asked.
type canned []antelope.Signature

func (canned) String() string { return "the signer" }

func (c canned) Sign(context.Context, signing.Job) ([]antelope.Signature, error) { return c, nil }

var chainID = antelope.Checksum256{1}

// signedBy returns one transaction, signed by the keys with these labels.
func signedBy(labels string, change ...func(*antelope.SignedTransaction)) *antelope.SignedTransaction {
	trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{Expiration: 100, Actions: []antelope.Action{sketch.Action("app::go", "team@active")}}}
	for _, change := range change {
		change(trx)
	}
	for label := range strings.FieldsSeq(labels) {
		trx.Signatures = append(trx.Signatures, testkit.Must(testkit.Key(label).Sign(trx.Digest(chainID))))
	}
	return trx
}

func later(trx *antelope.SignedTransaction) { trx.Expiration++ }

func TestAddRecoversEveryKey(t *testing.T) {
	for name, c := range map[string]struct {
		given       canned
		want, fault string
	}{
		"what was asked":      {given: signedBy("b c").Signatures, want: "a b c"},
		"repeats":             {given: signedBy("a b b").Signatures, want: "a b"},
		"a stranger's":        {given: signedBy("b z").Signatures, want: "a", fault: "does not count"},
		"another transaction": {given: signedBy("b", later).Signatures, want: "a", fault: "another transaction"},
		"only what it had":    {given: signedBy("a").Signatures, want: "a", fault: "no signature"},
		"no signature at all": {given: canned{{}}, want: "a", fault: "would refuse"},
	} {
		trx := signedBy("a")
		_, err := signing.Add(t.Context(), c.given, signing.Job{ChainID: chainID, Transaction: trx, Keys: sketch.Keys("b c")})
		if (err != nil) != (c.fault != "") || err != nil && !strings.Contains(err.Error(), c.fault) || !slices.Equal(trx.Signatures, signedBy(c.want).Signatures) {
			t.Errorf("%s: %d signatures, %v", name, len(trx.Signatures), err)
		}
	}
}

func TestMerge(t *testing.T) {
	trx := signedBy("a b")
	if err := signing.Merge(chainID, trx, signedBy("c b")); err != nil || !slices.Equal(trx.Signatures, signedBy("a b c").Signatures) {
		t.Errorf("%d signatures, %v", len(trx.Signatures), err)
	}
	for want, change := range map[string]func(*antelope.SignedTransaction){
		"another header, which expires": later,
		"another header":                func(t *antelope.SignedTransaction) { t.DelaySec = 1 },
		"actions differ":                func(t *antelope.SignedTransaction) { t.Actions[0].Data = []byte{1} },
		"context-free data differs":     func(t *antelope.SignedTransaction) { t.ContextFreeData = []antelope.Bytes{{1}} },
	} {
		if err := signing.Merge(chainID, trx, signedBy("d", change)); err == nil || !strings.Contains(err.Error(), want) || len(trx.Signatures) != 3 {
			t.Errorf("want %q: %v", want, err)
		}
	}
}
