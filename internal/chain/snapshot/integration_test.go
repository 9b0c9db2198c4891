//go:build integration

package snapshot_test

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestIntegrationSharedRealSnapshots(t *testing.T) {
	read := func(name string) []byte { return testkit.Must(os.ReadFile(testkit.Shared(t, "real/snapshots/"+name))) }
	var expected map[string]struct {
		Version                                           uint32
		Head                                              uint32               `json:"head_block_num"`
		HeadID                                            antelope.Checksum256 `json:"head_block_id"`
		HeadTime                                          antelope.TimePoint   `json:"head_block_time"`
		ChainID                                           antelope.Checksum256 `json:"chain_id"`
		Depth                                             uint16               `json:"max_authority_depth"`
		Accounts, Permissions, Links, Codes, Tables, Rows int64
		Privileged                                        []antelope.Name
		Unknown                                           []string `json:"unknown_sections"`
		Note                                              string
	}
	if err := json.Unmarshal(read("expected.json"), &expected); err != nil || len(expected) == 0 {
		t.Fatal(err)
	}
	for file, e := range expected {
		t.Run(file, func(t *testing.T) {
			v, f := open(t, read(file), snapshot.Options{})
			want(t, "the version and head", []any{f.Version, f.Head(), f.HeadID, v.HeadTime()}, []any{e.Version, e.Head, e.HeadID, e.HeadTime})
			want(t, "the counts", []int64{f.Accounts, f.Permissions, f.Links, f.Contracts, f.Tables, f.Rows},
				[]int64{e.Accounts, e.Permissions, e.Links, e.Codes, e.Tables, e.Rows})
			if e.Note == "" {
				want(t, "the id and depth", []any{f.ChainID, f.Known.AuthorityDepth}, []any{e.ChainID, &e.Depth})
			} else {
				want(t, "the id and depth", []any{f.ChainID, f.Known.AuthorityDepth, f.Modified}, []any{antelope.Checksum256{}, (*uint16)(nil), true})
			}
			var privileged []antelope.Name
			_ = v.Accounts(0, func(a *authz.Account) bool {
				if a.Privileged {
					privileged = append(privileged, a.Name)
				}
				return true
			})
			want(t, "the privileged", privileged, slices.Sorted(slices.Values(e.Privileged)))
			var skipped []string
			for _, section := range e.Unknown {
				if section = strings.TrimPrefix(section, "eosio::chain::"); section != "kv_object" { // which is empty
					skipped = append(skipped, section)
				}
			}
			want(t, "what was skipped", f.Skipped, skipped)
		})
	}
	if err := refusal(t, read("v6.json.gz")); !errors.Is(err, snapshot.ErrJSON) {
		t.Error(err)
	}
}
