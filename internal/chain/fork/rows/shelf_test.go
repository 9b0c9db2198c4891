package rows_test

import (
	"bufio"
	"compress/gzip"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// deployShelf gives app the contract of conformance/shelf, whose WASM is in the recordings.
func (u *upstream) deployShelf() {
	file := testkit.Must(os.Open(filepath.Join(testkit.Root(u.t), "conformance", "cases", "shelves.jsonl.gz")))
	defer file.Close()
	for lines := json.NewDecoder(bufio.NewReader(testkit.Must(gzip.NewReader(file)))); ; {
		var step struct{ Push []struct{ Name, Hex string } }
		u.Check(lines.Decode(&step))
		if len(step.Push) == 0 || step.Push[0].Name != "setcode" {
			continue
		}
		for _, action := range step.Push {
			u.Must(antelope.Action{
				Account: antelope.MustName("eosio"), Name: antelope.MustName(action.Name), Authorization: []antelope.Level{antelope.MustLevel("app@active")},
				Data: append(words(uint64(app)), testkit.Must(hex.DecodeString(action.Hex))[8:]...),
			})
		}
		return
	}
}

// split reads tables from one place and the rest of a chain from another.
type split struct{ rest, tables store.Reader }

func (s split) holder(key []byte) store.Reader {
	if tables.Holds(key) {
		return s.tables
	}
	return s.rest
}

func (s split) Get(key []byte) ([]byte, error) { return s.holder(key).Get(key) }

func (s split) Scan(lo, hi []byte, way store.Direction, visit func(key, value []byte) error) error {
	return s.holder(lo).Scan(lo, hi, way, visit)
}

func TestAContractMayChangeAStandInButNotStepFromIt(t *testing.T) {
	u := newUpstream(t)
	u.deployShelf()
	u.write(func(b book) {
		for id := range uint64(limits.TablePageRows + 1) {
			b.put(itemRows, id, append(words(id), make([]byte, 81)...))
			b.put(byNumber, id, words(scrambled(id)))
		}
	})
	r := rows.New(u)
	fork := testkit.Must(ledger.NewCopy(split{u.state(), r}, testchain.Start))
	defer fork.Close()
	run := func(action, rest string) (ledger.Run, error) {
		a := u.Action("app::"+action, "app@active", `{"table":"items","scope":"%d","id":7,
			"keys":{"a":0,"b":0,"c":"%064d","d":0,"e":"0x%032d"},%s}`, uint64(alice), 0, 0, rest)
		return fork.Run(&antelope.SignedTransaction{Transaction: u.Transaction(a)})
	}
	for _, moves := range []string{"+", "-"} {
		_, err := run("walkby", `"index":0,"from":4,"moves":"`+moves+`"`)
		if _, undecided := errors.AsType[*ledger.UndecidedError](err); !undecided {
			t.Fatalf("a step from a stand-in: %v", err)
		}
		wantUnknown(t, err, "table items of app", "entry of row 7")
	}
	_, err := run("change", `"payer":"","indexes":1,"note":""`)
	u.Check(err)
	walked, err := run("walkby", `"index":0,"from":4,"moves":"+-"`)
	u.Check(err)
	lowest := testkit.Must(entries(u.state(), byNumber, store.Ascending, 1))[0]
	if got, want := walked.Actions[0].ReturnValue[9:], words(7, lowest.Primary, 7); string(got) != string(want) {
		t.Errorf("the walk met %x, want %x", got, want)
	}
	if guesses := r.Guesses(); len(guesses) != 1 || !strings.Contains(guesses[0], "row 7") {
		t.Errorf("the guesses are %q", guesses)
	}
}
