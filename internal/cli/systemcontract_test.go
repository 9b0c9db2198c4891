package cli_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	w "github.com/topi-auth/topi/internal/testkit/wasmtest"
	"github.com/topi-auth/topi/topitest"
)

// standIn is a system contract that bills a new account for its userres row and
// gives it no RAM, sells RAM for nothing, and stores any row given to "put".
func standIn() []byte {
	const read, store, find, get, update, setLimits = 0, 1, 2, 3, 4, 5
	const row, bought, rowSize = 1000, 1040, 48
	name := func(text string) w.Code { return w.I64(int64(antelope.MustName(text))) }
	at := func(address int32) w.Code { return w.Seq(w.I32(address), w.Load64) }
	on := func(action string, body ...w.Code) w.Code {
		return w.If(w.Seq(w.Local(2), name(action), w.Equal64), body...)
	}
	data, account, none := w.Call(read, w.I32(0), w.I32(row)), at(8), w.I64(-1)
	found := w.Call(find, w.Local(0), account, name("userres"), account)
	return w.Module{
		Imports: []w.Function{
			{Name: "read_action_data", Signature: "ii:i"},
			{Name: "db_store_i64", Signature: "IIIIii:i"},
			{Name: "db_find_i64", Signature: "IIII:i"},
			{Name: "db_get_i64", Signature: "iii:i"},
			{Name: "db_update_i64", Signature: "iIii"},
			{Name: "set_resource_limits", Signature: "IIII"},
		},
		Pages: 1,
		Apply: w.Seq(data, w.Drop,
			on("put", w.Call(store, w.Local(0), at(0), w.Local(0), at(8), w.I32(16), data, w.I32(16), w.Sub32), w.Drop),
			on("newaccount",
				w.I32(row), account, w.Store64,
				w.Call(store, account, name("userres"), account, account, w.I32(row), w.I32(rowSize)), w.Drop,
				w.Call(setLimits, account, w.I64(0), none, none)),
			on("buyrambytes",
				w.Call(get, found, w.I32(row), w.I32(rowSize)), w.Drop,
				w.I32(bought), at(bought), at(16), w.Add64, w.Store64,
				w.Call(update, found, account, w.I32(row), w.I32(rowSize)),
				w.Call(setLimits, account, at(bought), w.I64(1400), w.Add64, none, none))),
	}.Bytes()
}

// A seller is a chain with the stand-in, on which ann has 100 bytes free and bob has no quota. Both have tokens.
type seller struct {
	*topitest.Chain
	t *testing.T
}

func newSeller(t *testing.T) seller {
	t.Setenv("TOPI_HOME", t.TempDir())
	s := seller{topitest.New(t), t}
	s.push(act.DevAccount(antelope.EOSIO, "bob"))
	def := abi.Native(antelope.EOSIO)
	for table := range strings.FieldsSeq("limitauthchg rammarket userres voters namebids") {
		def.Tables = append(def.Tables, abi.Table{Name: antelope.MustName(table), IndexType: "i64", Type: "bytes"})
	}
	for row := range strings.FieldsSeq("user_resources voter_info") { // get_account shows these
		def.Structs = append(def.Structs, abi.Struct{Name: row, Fields: []abi.Field{{Name: "owner", Type: "name"}}})
	}
	s.Deploy("eosio", standIn(), []byte(testchain.JSON(def)))
	supply := act.Asset("1.0000 RAMCORE")
	weight := make([]byte, 8)
	s.put("rammarket", uint64(supply.Symbol), supply.Append(nil), act.Asset("68719476736 RAM").Append(nil), weight, act.Asset("1000000.0000 SYS").Append(nil), weight)
	ann := antelope.MustName("ann")
	s.push(act.DevAccount(antelope.EOSIO, "ann"), act.Call("eosio::buyrambytes", "eosio@active", ann, ann, act.Raw(binary.LittleEndian.AppendUint32(nil, 1696))))
	s.push(append(act.Mint("bob", "20.0000 SYS"), act.Transfer("bob", "ann", "10.0000 SYS", ""))...)
	return s
}

func (s seller) push(actions ...antelope.Action) {
	s.t.Helper()
	if _, err := s.Push(actions...); err != nil {
		s.t.Fatal(err)
	}
}

func (s seller) put(table string, key uint64, row ...[]byte) {
	s.t.Helper()
	s.push(act.Call("eosio::put", "eosio@active", antelope.MustName(table), antelope.Name(key), act.Raw(slices.Concat(row...))))
}

func (s seller) limit(line string) {
	data := sketched.SetLimit(line).Data
	s.put("limitauthchg", binary.LittleEndian.Uint64(data), []byte{0}, data)
}

// topi runs a command, whose words have no spaces, and requires an exit code and some phrases.
func (s seller) topi(code int, command string, phrases ...string) string {
	s.t.Helper()
	if !strings.Contains(command, " --from ") && !strings.Contains(command, " -u ") {
		command += " -u " + s.URL()
	}
	var out strings.Builder
	got := cli.Run(strings.Fields(command), strings.NewReader(""), &out, &out)
	text := strings.Join(strings.Fields(out.String()), " ")
	if got != code || slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(text, p) }) {
		s.t.Fatalf("topi %s: exit %d, want %d and %q:\n%s", command, got, code, phrases, &out)
	}
	return text
}

func (s seller) write(text string) string {
	path := filepath.Join(s.t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return path
}

func (s seller) file(accounts string) string {
	return s.write(fmt.Sprintf("version: 1\nkeys: {dev: %s}\naccounts: {%s}", sketch.Key("dev"), accounts))
}

func (s seller) usage(account string) int64 {
	return int64(testkit.Must(s.Client().Account(s.t.Context(), antelope.MustName(account))).RAMUsage)
}

const (
	devKeys = "owner: dev, active: dev"
	withOps = devKeys + ", ops: {parent: active, threshold: 1, signers: [dev]}"
	withPay = withOps + ", pay: {parent: ops, threshold: 1, signers: [dev], links: [eosio.token::transfer]}"
)

func TestApplyBuysRAM(t *testing.T) {
	s := newSeller(t)
	file := s.file("ann: {" + withPay + "}, newaccount11: {created_by: bob, " + withPay + "}")
	s.topi(0, "plan "+file, "ann needs 948 bytes and has 100 free, so it lacks 848", "128 are for its token balance", "newaccount11 needs 3,816", "gives 1,400", "--buy-ram")
	s.topi(0, "plan --json "+file, `"account": "ann", "needs": 948, "free": 100, "lacks": 848, "for_balance": 128, "buy": 936, "price": "0.0135 SYS"`)
	for _, how := range []string{"", "--unsigned " + t.TempDir(), "--propose p --proposer bob"} {
		s.topi(1, "apply --yes "+file+" "+how, "ann lacks 848 bytes and newaccount11 lacks 3,816 bytes of RAM, so nothing was sent")
	}
	s.topi(2, "apply --ram-payer bob "+file, "goes with --buy-ram")
	s.topi(2, "apply --buy-ram --ram-payer= "+file, "is empty")
	s.topi(1, "apply --yes --buy-ram --ram-payer eosio.msig "+file, "eosio.msig has 0.0000 SYS")
	if got := s.usage("ann"); got != 2996 {
		t.Fatalf("something was sent: ann uses %d bytes", got)
	}

	saved := filepath.Join(t.TempDir(), "saved")
	s.topi(0, "plan --buy-ram --out "+saved+" "+file, "topi apply "+saved+" --buy-ram")
	s.topi(1, "apply --yes "+saved, "nothing was sent")
	s.topi(0, "apply --yes --buy-ram "+saved, "Transaction 3 of 3 is", "now match the file")
	// The stand-in takes no tokens, so ann does not take over her balance.
	if ann, created := s.usage("ann"), s.usage("newaccount11"); ann != 2996+948-128 || created != 3816 {
		t.Errorf("ann uses %d bytes, and the new account %d", ann, created)
	}
}

func TestOthersSignForRAMUnderAChangeLimit(t *testing.T) {
	s := newSeller(t)
	s.limit("ann allows owner")
	folder := t.TempDir()
	s.topi(0, "apply --buy-ram --ram-payer bob --unsigned "+folder+" "+s.file("ann: {"+withOps+"}"), "for ann at about", "set ann@ops under active, as ann@owner")
	s.topi(0, "push transaction "+filepath.Join(folder, "transaction-1.json"))

	file := s.file("ann: {" + withPay + "}")
	s.topi(0, "apply --yes --buy-ram --propose p --proposer bob "+file, "Asking ann@owner.")
	s.topi(0, "multisig approve bob p ann@owner")
	s.topi(0, "multisig exec bob p -p bob")
	s.topi(0, "plan --detailed-exitcode "+file)
}

func TestAManagedQuotaCannotBeBought(t *testing.T) {
	s := newSeller(t)
	ann := antelope.MustName("ann")
	s.put("voters", uint64(ann), ann.Append(nil), make([]byte, 8), []byte{1}, make([]byte, 8+25), []byte{1, 0, 0, 0})
	s.topi(1, "apply --yes --buy-ram "+s.file("ann: {"+withOps+"}"), "governors set its quota")
}

func TestPlanWarnsOfNames(t *testing.T) {
	s := newSeller(t)
	for name, bid := range map[string]int64{"won": -5, "open": 5} {
		n := antelope.MustName(name)
		s.put("namebids", uint64(n), n.Append(nil), antelope.MustName("bob").Append(nil), binary.LittleEndian.AppendUint64(nil, uint64(bid)))
	}
	for name, barred := range map[string]bool{"won": false, "open": true, "short": true, "x.bob": false, "x.ann": true, "twelveletter": false, "twelve.lette": true} {
		if text := s.topi(0, "plan --creator bob "+s.file(name+": {"+devKeys+"}")); strings.Contains(text, "will not let bob create") != barred {
			t.Errorf("%s: %s", name, text)
		}
	}
}

func TestEditsUnderAChangeLimit(t *testing.T) {
	s := newSeller(t)
	set := "set account permission bob %s " + sketch.Key("dev").String()
	s.topi(0, fmt.Sprintf(set, "ops"))
	bob, ops := antelope.MustName("bob"), antelope.MustName("ops")
	deletion := hex.EncodeToString(ops.Append(bob.Append(nil)))
	const remove = "set account permission bob ops NULL -d -s --return-packed"
	printed := s.topi(0, remove, "10"+deletion)
	unsigned := s.write(printed[strings.Index(printed, "{"):])

	s.limit("bob bars active")
	s.topi(0, "export bob", "bob has a change limit that bars active. The copy lacks it")
	s.topi(0, remove, "Declaring bob@owner", "18"+deletion+hex.EncodeToString(antelope.Owner.Append(nil)))
	s.topi(0, fmt.Sprintf(set, "pay")+" ops", "Declaring bob@ops")
	s.topi(0, "set action permission bob eosio.token transfer pay", "Declaring bob@owner", "limit that bars active and pay would prevent it")
	s.topi(1, "set action permission bob eosio.token transfer NULL -p bob@active", "bob@active may not edit bob, whose change limit bars active")
	s.topi(0, "set action permission bob eosio.token transfer NULL -p bob@owner")
	s.topi(0, "set account permission bob pay NULL")

	const required = "must name its declared permission in authorized_by"
	s.topi(1, "push action eosio deleteauth "+deletion+" -p bob@owner", "the chain would refuse this", required)
	s.topi(0, "check --transaction "+unsigned+" --key "+sketch.Key("dev").String()+" --from "+s.URL(), "will fail when it runs", required)
	node := testchain.Node{T: t, URL: s.URL(), HTTP: http.DefaultClient}
	reply := node.Post("/v1/topi/check", fmt.Sprintf(`{"transaction":%s,"keys":[%q]}`, testkit.Must(os.ReadFile(unsigned)), sketch.Key("dev")))
	if !strings.Contains(reply.Get("notes"), required) {
		t.Errorf("%s", reply.Body)
	}
}

func TestAChangeLimitIsReadOnceOrIsUnknown(t *testing.T) {
	s := newSeller(t)
	s.limit("bob bars ops")
	var reads atomic.Int32
	var answer atomic.Pointer[string]
	forward := testkit.Proxy(s.URL())
	node := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "get_table_rows") {
			body := testkit.Must(io.ReadAll(r.Body))
			r.Body = io.NopCloser(bytes.NewReader(body))
			if bytes.Contains(body, []byte(strconv.FormatUint(uint64(antelope.MustName("bob")), 10))) {
				reads.Add(1)
			}
			if text := answer.Load(); text != nil {
				_, _ = io.WriteString(w, *text)
				return
			}
		}
		forward.ServeHTTP(w, r)
	}))
	defer node.Close()
	command := "plan -u " + node.URL + " " + s.file("bob: {"+withPay+"}")
	s.topi(0, command, "bob has a change limit that bars ops")
	if n := reads.Load(); n != 1 {
		t.Errorf("%d reads of bob's limit", n)
	}
	for _, text := range []string{"nonsense", "{}", `{"rows":[{"data":"00"}]}`, `{"rows":[{"data":"0011111111111111110000"}]}`} {
		answer.Store(&text)
		s.topi(0, command, "Whether a change limit would refuse these edits is unknown")
		s.topi(0, command+" --json", `"authorized_by": "active"`)
		s.topi(0, "-u "+node.URL+" set account permission bob pay bob@owner -s -d --unpack-action-data", "authorized_by")
	}
}
