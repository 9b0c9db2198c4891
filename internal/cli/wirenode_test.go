package cli_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/cli"
)

// This file stands in for a node of today's Wire. Its replies and bytes are
// written out from Wire's source, with none of topi's encoders.

// Names as data has them, little-endian, and the development key.
const (
	hexAlice, hexBob       = "0000000000855c34", "0000000000000e3d"
	hexActive, hexOps      = "00000000a8ed3232", "00000000000070a5"
	hexSysio, hexPayer     = "0000000000eab0c7", "00aef2a602eab0c7"
	hexUpdateAuth, hexEdit = "0040cbdaa86c52d5", "0000000000905d52"

	wireKey = "PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63"

	// opsByBob is an updateauth that gives alice@ops to bob@active. It ends with its accounts.
	opsByBob = hexAlice + hexOps + hexActive + "01000000" + "00" + "01" + hexBob + hexActive + "0100"
	// proposedEdit expires in 2106 and has that one action, as alice@active.
	proposedEdit = "f0ffffff" + "0000" + "00000000" + "000000" + "00" +
		"01" + hexSysio + hexUpdateAuth + "01" + hexAlice + hexActive + "30" + opsByBob + "00"
)

// asKey turns a name's data into its key, which is big-endian.
func asKey(name string) string {
	b, _ := hex.DecodeString(name)
	slices.Reverse(b)
	return hex.EncodeToString(b)
}

func hexHash(data string) string {
	b, _ := hex.DecodeString(data)
	return fmt.Sprintf("%x", sha256.Sum256(b))
}

func hex32(n int) string { return hex.EncodeToString(binary.LittleEndian.AppendUint32(nil, uint32(n))) }

var wireABIs = map[string]string{
	"sysio": "\x0esysio::abi/1.2\x00" + "\x01\x07reqauth\x00\x01\x04from\x04name" +
		"\x01\x00\x00\x00\xa0\x65\x6d\xac\xba\x07reqauth\x00" +
		"\x01\x06global\x03i64\x01\x04name\x01\x04name\x07reqauth\x01\x02\x00" + "\x00\x00\x00\x00\x00\x00\x00",
	"sysio.msig": "\x0esysio::abi/1.2\x00\x00\x00\x04" +
		"\x08proposal\x03i64\x02\x05scope\x0dproposal_name\x02\x04name\x06uint64\x05bytes\x01\x00\x00" +
		"\x0aapprovals2\x03i64\x02\x05scope\x0dproposal_name\x02\x04name\x06uint64\x05bytes\x02\x00\x00" +
		"\x0apropchunks\x03i64\x03\x05scope\x0dproposal_name\x0bchunk_index\x03\x04name\x06uint64\x06uint32\x05bytes\x03\x00\x00" +
		"\x06invals\x03i64\x01\x07account\x01\x06uint64\x05bytes\x04\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00",
}

type wireNode struct {
	sync.Mutex
	tables map[string]map[string]string // rows of sysio.msig by key, both in hexadecimal
	sent   []string                     // packed transactions; the nth is in block 100+n
}

// newWireNode has bob's proposal "edit" in chunks of 10 bytes, with alice's approval.
func newWireNode() *wireNode {
	key, chunks := asKey(hexBob)+asKey(hexEdit), map[string]string{}
	for i, chunk := range slices.Collect(slices.Chunk([]byte(proposedEdit), 20)) {
		chunks[fmt.Sprintf("%s%08x", key, i)] = fmt.Sprintf("%s%s%02x%s", hexEdit, hex32(i), len(chunk)/2, chunk)
	}
	row := hexEdit + "00" + "01" + "0100000000000000" + hex32(len(chunks)) + hex32(len(proposedEdit)/2) + hexHash(proposedEdit)
	chunks[asKey(hexBob)+asKey(hexOps)+"00000000"] = hexOps + "00000000" + "01ff" // another proposal's
	return &wireNode{tables: map[string]map[string]string{
		"proposal":   {key: row},
		"approvals2": {key: "01" + hexEdit + "00" + "01" + hexAlice + hexActive + "0500000000000000"},
		"propchunks": chunks,
		"invals":     {},
	}}
}

type wireRequest struct {
	Account                  string `json:"account_name"`
	Code, Table, Scope, Find string
	Lower                    string `json:"lower_bound"`
	Upper                    string `json:"upper_bound"`
	Limit                    int
	Block                    json.RawMessage `json:"block_num_or_id"`
	Packed                   string          `json:"packed_trx"`
	Transaction              *wireRequest
}

func (n *wireNode) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	n.Lock()
	defer n.Unlock()
	var q wireRequest
	body, _ := io.ReadAll(r.Body)
	_ = json.Unmarshal(body, &q)
	refuse := func(status, code int, name, message string) {
		w.WriteHeader(status)
		fmt.Fprintf(w, `{"code":%d,"error":{"code":%d,"name":%q,"details":[{"message":%q}]}}`, status, code, name, message)
	}
	now, head := time.Now().UTC().Format("2006-01-02T15:04:05.000"), 100+len(n.sent)
	switch endpoint := path.Base(r.URL.Path); {
	case q.Account != "" && !slices.Contains([]string{"sysio", "sysio.msig", "alice", "bob"}, q.Account):
		refuse(http.StatusBadRequest, 3060002, "account_query_exception", "Account "+q.Account+" not found")
	case endpoint == "get_info":
		fmt.Fprintf(w, `{"server_version_string":"v6.0.0","chain_id":"%064x","head_block_num":%d,"head_block_id":"%08[2]x%056[1]x",
			"last_irreversible_block_num":%[2]d,"last_irreversible_block_id":"%08[2]x%056[1]x","head_block_time":%[3]q}`, 7, head, now)
	case endpoint == "get_account":
		const auth = `"required_auth":{"threshold":1,"keys":[{"key":"` + wireKey + `","weight":1}],"accounts":[]},"linked_actions":[]`
		fmt.Fprintf(w, `{"account_name":%q,"head_block_num":%d,"head_block_time":%q,"privileged":false,"ram_quota":9000,"ram_usage":3000,
			"permissions":[{"perm_name":"active","parent":"owner",%s},{"perm_name":"owner","parent":"",%[4]s}],
			"total_resources":null,"subjective_net_bill_limit":null,"sysio_any_linked_actions":[]}`, q.Account, head, now, auth)
	case endpoint == "get_raw_abi":
		fmt.Fprintf(w, `{"abi":%q}`, base64.StdEncoding.EncodeToString([]byte(wireABIs[q.Account])))
	case endpoint == "get_accounts_by_authorizers":
		fmt.Fprint(w, `{"accounts":[]}`)
	case endpoint == "get_table_rows":
		if message := n.rows(w, q); message != "" {
			refuse(http.StatusBadRequest, 3060003, "contract_table_query_exception", message)
		}
	case endpoint == "send_transaction" || endpoint == "send_transaction2":
		if q.Transaction != nil {
			q = *q.Transaction
		}
		n.sent = append(n.sent, q.Packed)
		fmt.Fprintf(w, `{"transaction_id":%q,"processed":{"id":%[1]q,"block_num":%d,"block_time":%q,
			"receipt":{"cpu_usage_us":[120,30]},"total_cpu_usage_us":150,"net_usage":141,"action_traces":[],"except":null}}`, hexHash(q.Packed), head+1, now)
	case endpoint == "get_block":
		var num int
		_, _ = fmt.Sscan(strings.Trim(string(q.Block), `"`), &num)
		entry := ""
		if num > 100 && num <= head {
			entry = fmt.Sprintf(`{"cpu_usage_us":[120,30],"trx":{"id":%q,"signatures":[],"compression":"none","packed_trx":%q}}`, hexHash(n.sent[num-101]), n.sent[num-101])
		}
		fmt.Fprintf(w, `{"id":"%08x%056x","block_num":%[1]d,"previous":"%08[3]x%056[2]x","timestamp":%[4]q,"transactions":[%[5]s]}`, num, 7, num-1, now, entry)
	default:
		refuse(http.StatusNotFound, 0, "exception", "Unknown Endpoint")
	}
}

// rows answers with json off, or returns why not.
func (n *wireNode) rows(w io.Writer, q wireRequest) (refusal string) {
	table, listed := n.tables[q.Table]
	scope, lower, upper := asKey(hexBob), strings.TrimPrefix(q.Lower, "0x"), strings.TrimPrefix(q.Upper, "0x")
	if q.Table == "invals" {
		scope = ""
	}
	switch {
	case !listed:
		return "the table is not in the ABI"
	case q.Find != "" && lower+upper != "":
		return "find cannot go with a bound"
	case lower != "" && !strings.HasPrefix(lower, scope) || upper != "" && !strings.HasPrefix(upper, scope):
		return "a bound is outside the scope"
	}
	var rows []string
	next := ""
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if key < lower || upper != "" && key >= upper {
			continue
		}
		if len(rows) == q.Limit {
			next = key
			break
		}
		rows = append(rows, fmt.Sprintf(`{"key":%q,"value":%q,"payer":"bob"}`, key, table[key]))
	}
	fmt.Fprintf(w, `{"rows":[%s],"more":%t,"next_key":%q}`, strings.Join(rows, ","), next != "", next)
	return ""
}

// run returns all that a command printed, and the transaction that it sent, if any.
func (n *wireNode) run(t *testing.T, succeeds bool, command string) (printed, sent string) {
	t.Helper()
	server := httptest.NewServer(n)
	t.Setenv("TOPI_URL", server.URL)
	t.Setenv("TOPI_HOME", t.TempDir())
	before := len(n.sent)
	var out, errOut bytes.Buffer
	code := cli.Run(strings.Fields(command), strings.NewReader(""), &out, &errOut)
	server.Close()
	printed = out.String() + errOut.String()
	if (code == 0) != succeeds {
		t.Fatalf("%s: exit %d:\n%s", command, code, printed)
	}
	return printed, strings.Join(n.sent[before:], " ")
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("there is no %q in:\n%s", part, text)
		}
	}
}

func TestSendsToTodaysWire(t *testing.T) {
	n := newWireNode()
	printed, _ := n.run(t, true, "export alice")
	wantIn(t, printed, "dialect: wire-current")

	printed, sent := n.run(t, true, "set account permission alice ops bob@active active")
	wantIn(t, printed, "executed transaction: "+hexHash(sent)+"  144 bytes  150 us")
	wantIn(t, sent, hexSysio+hexUpdateAuth+"01"+hexAlice+hexActive+"30"+opsByBob+"00")

	_, sent = n.run(t, true, `push action sysio reqauth {"from":"alice"} -p alice@sysio.payer -p alice`)
	wantIn(t, sent, "02"+hexAlice+hexPayer+hexAlice+hexActive+"08"+hexAlice)

	printed, sent = n.run(t, false, `set account permission alice ops {"threshold":1,"waits":[{"wait_sec":1,"weight":1}]} active`)
	wantIn(t, printed, "wait")
	if sent != "" {
		t.Errorf("an authority with a wait was sent: %s", sent)
	}
}

func TestProposalsOnTodaysWire(t *testing.T) {
	n := newWireNode()
	printed, _ := n.run(t, true, "multisig review bob edit")
	wantIn(t, printed, "ready to execute", hexHash(proposedEdit), "alice@ops is created under active")
	_, sent := n.run(t, true, "multisig approve bob edit bob@active")
	wantIn(t, sent, hexBob+hexEdit+hexBob+hexActive+hexHash(proposedEdit))
	_, sent = n.run(t, true, "multisig exec bob edit bob")
	wantIn(t, sent, "18"+hexBob+hexEdit+hexBob)
	_, sent = n.run(t, true, `multisig propose ops auto alice@sysio.payer,alice@active sysio reqauth {"from":"alice"} bob`)
	wantIn(t, sent, hexBob+hexOps+"01"+hexAlice+hexActive)

	// This table has no scope, so a bound meant for nodeos would find nothing in it.
	n.tables["invals"][asKey(hexAlice)] = hexAlice + "0600000000000000"
	printed, _ = n.run(t, true, "multisig review bob edit")
	wantIn(t, printed, "waiting for approvals")

	second := asKey(hexBob) + asKey(hexEdit) + "00000001"
	n.tables["propchunks"][second] = hexEdit + "01000000" + "0a" + strings.Repeat("ee", 10)
	printed, _ = n.run(t, false, "multisig approve bob edit bob@active")
	wantIn(t, printed, "do not have the hash")
	delete(n.tables["propchunks"], second)
	printed, _ = n.run(t, false, "multisig review bob edit")
	wantIn(t, printed, "chunk 2 of its 10 is missing")
}
