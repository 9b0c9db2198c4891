//go:build integration

package question_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/report/diagram/raster"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestIntegrationSharedRealAccountsCanBeCheckedAndDrawn(t *testing.T) {
	files := testkit.RealAccounts(t)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			src, err := source.Open(t.Context(), source.Options{Files: []string{file}})
			if err != nil {
				t.Fatal(err)
			}
			if wire := filepath.Base(file) == "wirelocal-sysio.json"; wire != (src.Rules().Dialect == antelope.Wire) {
				t.Errorf("dialect = %s", src.Rules().Dialect)
			}
			accounts, err := src.All()
			if err != nil || len(accounts) != 1 {
				t.Fatalf("%d accounts, %v", len(accounts), err)
			}
			account := accounts[0]
			for _, p := range account.Permissions {
				checkPermission(t, src, account.Name, p)
			}

			d, err := question.Graph{Accounts: []string{account.Name.String()}, Check: question.Check{Delay: "0"}}.Run(src, question.Options{ForPeople: true})
			if err != nil {
				t.Fatal(err)
			}
			for _, format := range []diagram.Format{diagram.SVG, diagram.PNG, diagram.DOT, diagram.Mermaid} {
				picture, err := d.Draw(format, raster.PNG(limits.GraphRequestPixels/4))
				for _, p := range account.Permissions {
					if err != nil || format != diagram.PNG && !bytes.Contains(picture, []byte(">"+p.Name.String()+"<")) {
						t.Errorf("the %s lacks %s: %v", format, p.Name, err)
					}
				}
			}
		})
	}
}

// checkPermission requires that no evidence never passes, and that all the factors' does.
func checkPermission(t *testing.T, src *source.Source, account antelope.Name, p authz.Permission) {
	check := question.Check{Permission: antelope.Level{Actor: account, Permission: p.Name}.String()}
	r, err := check.Run(src, question.Options{})
	if err != nil || r.Verdict == explain.Authorized || len(p.Authority.Accounts) == 0 && r.Verdict != explain.Refused {
		t.Fatalf("%s with nothing: %+v, %v", check.Permission, r, err)
	}
	if len(p.Authority.Accounts) == 0 {
		sign := r.Remedies[0].Sign
		if r.Remedies[0].AnyOne {
			sign = sign[:1]
		}
		for _, key := range sign {
			check.Keys = append(check.Keys, src.KeyText(key))
		}
	}
	for _, f := range p.Authority.Accounts {
		check.Approved = append(check.Approved, f.Level.String())
	}
	if r, err = check.Run(src, question.Options{}); err != nil || r.Verdict != explain.Authorized {
		t.Errorf("%+v gives %+v, %v", check, r, err)
	}
}

// Each recorded transaction, stripped of its chain id, is traced back to its network by its signatures.
func TestIntegrationSharedRealTransactionsFindTheirChain(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "real/transactions.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for line := range bytes.Lines(text) {
		var recorded struct {
			antelope.PackedTransaction
			ChainID antelope.Checksum256 `json:"chain_id"`
			Keys    []antelope.PublicKey
		}
		if err := json.Unmarshal(line, &recorded); err != nil {
			t.Fatal(err)
		}
		trx, _ := recorded.Unpack()
		if _, public := publicchain.ByID(recorded.ChainID); !public || len(recorded.Keys) == 0 {
			continue
		}
		var accounts []*authz.Account
		for _, action := range trx.Actions {
			for _, level := range action.Authorization {
				accounts = append(accounts, authz.NewAccount(level.Actor, antelope.KeyAuthority(recorded.Keys[0]), antelope.KeyAuthority(recorded.Keys[0])))
			}
		}
		packed, _ := json.Marshal(recorded.PackedTransaction)
		r, err := question.Check{Transaction: packed}.Run(source.Of(t.Context(), authz.Rules{}, accounts...), question.Options{})
		if err != nil || r.ChainID != recorded.ChainID || !slices.EqualFunc(r.Signers, recorded.Keys, func(s explain.Signer, k antelope.PublicKey) bool { return s.Key == k }) {
			t.Errorf("%s: %+v, %v", trx.ID(), r, err)
		}
		checked++
	}
	if checked < 100 {
		t.Errorf("only %d transactions were checked", checked)
	}
}
