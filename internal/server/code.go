package server

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/nodejson"
)

type codeParams struct {
	AccountName antelope.Name  `json:"account_name"`
	ABIHash     antelope.Bytes `json:"abi_hash"`
}

// deployed is what an account holds of a contract, apart from the code itself.
type deployed struct {
	codeHash, abiHash antelope.Checksum256
	rawABI            []byte
}

func readDeployed(v *ledger.View, name antelope.Name) (deployed, error) {
	info, err := accountInfo(v, name)
	if err != nil {
		return deployed{}, err
	}
	stored, err := v.ABI(name)
	if stored == nil {
		return deployed{info.CodeHash, sha256.Sum256(nil), []byte{}}, err
	}
	return deployed{info.CodeHash, stored.Hash, stored.Raw}, err
}

// def is nil for an account without an ABI. Like nodeos, it takes one of up to
// four bytes for none.
func (d deployed) def() (*abi.Def, error) {
	if len(d.rawABI) <= 4 {
		return nil, nil
	}
	return abi.DecodeDef(d.rawABI)
}

func getABI(c *call, v *ledger.View, p *codeParams) error {
	d, err := readDeployed(v, p.AccountName)
	if err != nil {
		return err
	}
	def, err := d.def()
	if err != nil {
		return err
	}
	return c.json(struct {
		AccountName antelope.Name `json:"account_name"`
		ABI         *abi.Def      `json:"abi,omitempty"`
	}{p.AccountName, def})
}

func getRawABI(c *call, v *ledger.View, p *codeParams) error {
	d, err := readDeployed(v, p.AccountName)
	if err != nil {
		return err
	}
	if bytes.Equal(p.ABIHash, d.abiHash[:]) {
		d.rawABI = nil // the client has it
	}
	return c.json(struct {
		AccountName antelope.Name        `json:"account_name"`
		CodeHash    antelope.Checksum256 `json:"code_hash"`
		ABIHash     antelope.Checksum256 `json:"abi_hash"`
		ABI         []byte               `json:"abi,omitzero"`
	}{p.AccountName, d.codeHash, d.abiHash, d.rawABI})
}

func getCodeHash(c *call, v *ledger.View, p *codeParams) error {
	info, err := accountInfo(v, p.AccountName)
	if err != nil {
		return err
	}
	return c.json(struct {
		AccountName antelope.Name        `json:"account_name"`
		CodeHash    antelope.Checksum256 `json:"code_hash"`
	}{p.AccountName, info.CodeHash})
}

func readContract(v *ledger.View, name antelope.Name) (deployed, []byte, error) {
	d, err := readDeployed(v, name)
	if err != nil {
		return d, nil, err
	}
	wasm, err := v.Code(name)
	return d, nodejson.List(wasm), err
}

func getRawCodeAndABI(c *call, v *ledger.View, p *codeParams) error {
	d, wasm, err := readContract(v, p.AccountName)
	if err != nil {
		return err
	}
	return c.json(struct {
		AccountName antelope.Name `json:"account_name"`
		WASM        []byte        `json:"wasm"`
		ABI         []byte        `json:"abi"`
	}{p.AccountName, wasm, d.rawABI})
}

// getCode gives the WASM as a string of one character for each byte, since
// JSON cannot hold the raw bytes that nodeos puts there.
func getCode(c *call, v *ledger.View, p *codeParams) error {
	d, wasm, err := readContract(v, p.AccountName)
	if err != nil {
		return err
	}
	def, err := d.def()
	if err != nil {
		return err
	}
	characters := make([]rune, len(wasm))
	for i, b := range wasm {
		characters[i] = rune(b)
	}
	return c.json(struct {
		AccountName antelope.Name        `json:"account_name"`
		CodeHash    antelope.Checksum256 `json:"code_hash"`
		WAST        string               `json:"wast"`
		WASM        string               `json:"wasm"`
		ABI         *abi.Def             `json:"abi,omitempty"`
	}{p.AccountName, d.codeHash, "", string(characters), def})
}

// compiledABI is nil if the account has none or does not exist.
func compiledABI(v *ledger.View, name antelope.Name) (*abi.ABI, error) {
	stored, err := v.ABI(name)
	if err != nil {
		return nil, err
	}
	return stored.Compiled()
}

// actionType finds the type of an action's arguments.
func actionType(v *ledger.View, contract, action antelope.Name) (*abi.ABI, string, error) {
	compiled, err := compiledABI(v, contract)
	if err != nil {
		return nil, "", err
	} else if compiled == nil {
		return nil, "", fmt.Errorf("%s has no ABI", contract)
	}
	typ, ok := compiled.Action(action)
	if !ok {
		return nil, "", fmt.Errorf("the ABI of %s has no action %s", contract, action)
	}
	return compiled, typ, nil
}

// packAction is an antelope.PackFunc.
func (c *call) packAction(contract, action antelope.Name, arguments []byte) ([]byte, error) {
	v, err := c.snapshot()
	if err != nil {
		return nil, err
	}
	compiled, typ, err := actionType(v, contract, action)
	if err != nil {
		return nil, retype(err, fault.PackedTransactionType)
	}
	return compiled.AppendBinary(nil, typ, arguments)
}

type conversionParams struct {
	Code    antelope.Name   `json:"code"`
	Action  antelope.Name   `json:"action"`
	Args    json.RawMessage `json:"args"`
	BinArgs antelope.Bytes  `json:"binargs"`
}

func abiJSONToBin(c *call, v *ledger.View, p *conversionParams) error {
	compiled, typ, err := actionType(v, p.Code, p.Action)
	if err != nil {
		return retype(err, fault.ABINotFound)
	}
	data, err := compiled.AppendBinary(nil, typ, p.Args)
	if err != nil {
		return err
	}
	return c.json(struct {
		BinArgs antelope.Bytes `json:"binargs"`
	}{data})
}

func abiBinToJSON(c *call, v *ledger.View, p *conversionParams) error {
	compiled, typ, err := actionType(v, p.Code, p.Action)
	if err != nil {
		return retype(err, fault.ABINotFound)
	}
	args, err := compiled.AppendJSON(nil, typ, p.BinArgs, v.Chain().Dialect)
	if err != nil {
		return err
	}
	return c.json(struct {
		Args json.RawMessage `json:"args"`
	}{args})
}
