package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

type requiredKeysParams struct {
	Transaction   json.RawMessage      `json:"transaction"`
	AvailableKeys []antelope.PublicKey `json:"available_keys"`
}

func getRequiredKeys(c *call, v *ledger.View, p *requiredKeysParams) error {
	if err := checkQuerySize(len(p.AvailableKeys)); err != nil {
		return err
	}
	if p.Transaction == nil {
		return fault.TransactionType.Errorf(`the request has no "transaction"`)
	}
	t, err := c.readTransaction(p.Transaction)
	if err != nil {
		return retype(err, fault.TransactionType)
	}
	if c.wireCurrent() && t.DelaySec > 0 {
		return fault.TransactionType.Errorf("delay_sec must be 0: this chain has no delayed transactions")
	}
	keys, err := v.Checker().RequiredKeys(t.Actions, sortedSet(p.AvailableKeys), t.Delay())
	if v.Impersonates() && (errors.Is(err, fault.UnsatisfiedAuthorization) || store.FromBase(err)) {
		keys, err = nil, nil // none is required
	}
	if err != nil {
		return c.explainKeys(v, &t.Transaction, p.AvailableKeys, err)
	}
	reply := struct {
		Keys []string `json:"required_keys"`
	}{[]string{}}
	for _, key := range sortedSet(keys) {
		reply.Keys = append(reply.Keys, v.Chain().Dialect.FormatKey(key))
	}
	return c.json(reply)
}

func checkQuerySize(n int) error {
	if n > limits.QueryKeys {
		return fault.InvalidHTTPRequest.Errorf("the request names %d keys or accounts, over the limit of %d", n, limits.QueryKeys)
	}
	return nil
}

func sortedSet[T interface {
	comparable
	Compare(T) int
}](items []T) []T {
	slices.SortFunc(items, T.Compare)
	return slices.Compact(items)
}

type authorizersParams struct {
	Accounts []authorizer         `json:"accounts"`
	Keys     []antelope.PublicKey `json:"keys"`
}

// authorizer is a level, or a name alone for any of its permissions.
type authorizer struct{ antelope.Level }

func (a authorizer) Compare(b authorizer) int { return a.Level.Compare(b.Level) }

func (a *authorizer) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return json.Unmarshal(data, &a.Actor)
	}
	var fields struct {
		Actor      *antelope.Name `json:"actor"`
		Permission antelope.Name  `json:"permission"`
	}
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields() // a misspelt "permission" would widen the question
	if err := d.Decode(&fields); err != nil {
		return err
	} else if fields.Actor == nil {
		return errors.New(`an entry of accounts has no "actor"`)
	}
	a.Level = antelope.Level{Actor: *fields.Actor, Permission: fields.Permission}
	return nil
}

type authorizedRow struct {
	Account   antelope.Name  `json:"account_name"`
	Name      antelope.Name  `json:"permission_name"`
	ByLevel   antelope.Level `json:"authorizing_account,omitzero"`
	ByKey     string         `json:"authorizing_key,omitempty"`
	Weight    uint16         `json:"weight"`
	Threshold uint32         `json:"threshold"`
}

func getAccountsByAuthorizers(c *call, v *ledger.View, p *authorizersParams) error {
	if err := checkQuerySize(len(p.Accounts) + len(p.Keys)); err != nil {
		return err
	}
	rows := []authorizedRow{}
	collect := func(key string, scan func(visit func(ledger.Authorized) bool) error) error {
		first := len(rows)
		err := scan(func(a ledger.Authorized) bool {
			rows = append(rows, authorizedRow{a.Permission.Actor, a.Permission.Permission, a.By, key, a.Weight, a.Threshold})
			return len(rows) <= limits.AuthorizerRows
		})
		if errors.Is(err, client.ErrUnsupported) { // by a fork's upstream: clients then make do as they would with it
			return refuse(http.StatusNotFound, "%v", err)
		}
		if len(rows) > limits.AuthorizerRows {
			return fault.ResourceExhausted.Errorf("more than %d permissions match; ask about fewer keys and accounts at once", limits.AuthorizerRows)
		}
		// nodeos's index is ordered by authorizer, then by weight.
		slices.SortStableFunc(rows[first:], func(a, b authorizedRow) int {
			return cmp.Or(a.ByLevel.Compare(b.ByLevel), cmp.Compare(a.Weight, b.Weight))
		})
		return err
	}
	for _, a := range sortedSet(p.Accounts) {
		if err := collect("", func(visit func(ledger.Authorized) bool) error { return v.ByLevel(a.Level, visit) }); err != nil {
			return err
		}
	}
	for _, key := range sortedSet(p.Keys) {
		text := v.Chain().Dialect.FormatKey(key)
		if err := collect(text, func(visit func(ledger.Authorized) bool) error { return v.ByKey(key, visit) }); err != nil {
			return err
		}
	}
	return c.json(struct {
		Accounts []authorizedRow `json:"accounts"`
	}{rows})
}
