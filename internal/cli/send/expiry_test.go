package send

import (
	"errors"
	"io"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/topitest"
)

func TestExpiryStartsAfterThePassphrase(t *testing.T) {
	chain := topitest.New(t)
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	t.Setenv("TOPI_URL", chain.URL())
	s := testkit.Must(Connect(cmd))
	wallet.WorkFactor = 2
	w := testkit.Must(wallet.In(t.TempDir(), "default"))
	fill := func([]antelope.PrivateKey) ([]antelope.PrivateKey, error) {
		return []antelope.PrivateKey{antelope.DevelopmentKey()}, nil
	}
	if err := errors.Join(w.Create("passphrase"), w.Update("passphrase", fill)); err != nil {
		t.Fatal(err)
	}
	s.ring = wallet.NewRing([]wallet.Wallet{w}, func(wallet.Wallet) (string, error) {
		chain.Advance(time.Minute)
		return "passphrase", nil
	})
	before := chain.Now()
	if err := s.Run(&Flags{}, act.Call("eosio.null::hi", "eosio@active")); err != nil || chain.Now().Sub(before) < time.Minute {
		t.Errorf("after %s: %v", chain.Now().Sub(before), err)
	}
}
