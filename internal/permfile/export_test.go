package permfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

func numberedKey(n int) antelope.PublicKey {
	return antelope.NewDecoder(fmt.Appendf([]byte{0, 2}, "%032d", n)).PublicKey()
}

// TestBatchesJoinIntoOneFile has a first and a last batch with keys of their own,
// and between them one with none and one with only the keys of the first.
func TestBatchesJoinIntoOneFile(t *testing.T) {
	const keysOfWide = limits.SpoolKeys // so that the names are in a file
	state, want := authz.Accounts{}, &File{}
	var names []antelope.Name
	add := func(account antelope.Name, owner, active antelope.Authority) {
		state[account] = authz.NewAccount(account, owner, active)
		names, want.Accounts = append(names, account), append(want.Accounts, Account{Account: state[account]})
	}
	key := func(n int, name string) antelope.Authority {
		if name != "" {
			want.Keys = append(want.Keys, Key{Name: name, Public: numberedKey(n)})
		}
		return antelope.KeyAuthority(numberedKey(n))
	}
	add(name("first"), key(1, "first-owner-2"), key(2, "first-active"))
	add(name(".a"), key(3, "key.a-owner"), key(2, ""))
	wide := antelope.Authority{Threshold: 1}
	for i := range keysOfWide {
		wide.Keys = append(wide.Keys, key(100+i, strings.TrimSuffix(fmt.Sprint("wide-active-", i+1), "-1")).Keys...)
	}
	add(name("wide"), key(1, ""), wide)
	for i := len(names); i < 3*limits.ExportBatch; i++ {
		held := antelope.LevelAuthority(level("first@active"))
		if i >= 2*limits.ExportBatch {
			held = key(1+i%3, "")
		}
		add(name("m")+antelope.Name(i<<8), held, held)
	}
	add(name("key.a"), key(4, "key.a-owner-2"), key(5, "first-owner"))
	add(name("last"), key(6, "last-owner"), key(3, ""))
	state[name("last")].Privileged = true
	state[name("last")].Links = []authz.Link{{Contract: name("app"), Action: name("go"), Permission: antelope.Active}}

	given := map[antelope.PublicKey]string{numberedKey(5): "first-owner", numberedKey(6): "first-owner"}
	e := NewExport(antelope.EOSIO)
	defer e.Close()
	if err := e.Add(analysis.World{Checker: authz.Checker{State: state}, Index: fakeIndex{names: given}}, names...); err != nil {
		t.Fatal(err)
	}
	for asJSON, write := range map[bool]func() ([]byte, error){false: want.YAML, true: want.JSON} {
		text, err := e.Text(t.Context(), asJSON)
		if err != nil {
			t.Fatal(err)
		}
		defer text.Close()
		var got strings.Builder
		n, err := text.WriteTo(&got)
		if whole, _ := write(); got.String() != string(whole) || n != text.Size() || err != nil {
			t.Errorf("as JSON %v: %d bytes in batches, said to be %d, and %d as one file (%v)", asJSON, n, text.Size(), len(whole), err)
		}
	}
}
