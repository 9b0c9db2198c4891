package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/input"
)

var errNotAccount = errors.New(`this is not a get_account reply: it has no "account_name"`)

// loadReplies reads get_account replies: one, an array, or one after another.
func (l *loader) loadReplies(text []byte, origin string) error {
	l.size = len(text)
	values, err := input.Values(text)
	if err != nil {
		return err
	}
	for _, v := range values {
		at, err := l.loadValue(v, origin, true)
		if v.Rewritten {
			at = v.Offset
		}
		if err != nil {
			return input.At(text, at, err)
		}
	}
	return nil
}

// loadValue reads a reply or, at the top, a list of them, bare or under
// "accounts". With an error it returns the offset of the reply at fault.
func (l *loader) loadValue(v input.Value, origin string, top bool) (int, error) {
	if v.JSON[0] == '[' && top {
		return l.loadList(v, origin)
	}
	if v.JSON[0] != '{' {
		return v.Offset, errNotAccount
	}
	reply, err := decodeReply(v.JSON)
	text, indexed := v.JSON, false
	if reply.Name == 0 && err == nil {
		text, indexed = unwrap(v.JSON)
		reply, err = decodeReply(text)
	}
	if err != nil {
		return v.Offset, describe(text, err)
	}
	if reply.Name == 0 {
		var other struct {
			Accounts json.RawMessage
			Error    struct{ Name, What string }
		}
		_ = json.Unmarshal(v.JSON, &other) // any other shape is simply not an account
		switch {
		case top && bytes.HasPrefix(other.Accounts, []byte("[")):
			return l.loadList(input.Value{JSON: other.Accounts, Offset: v.Offset + bytes.Index(v.JSON, other.Accounts)}, origin)
		case other.Error.Name != "":
			return v.Offset, fmt.Errorf("%w; it is a node's error, %q", errNotAccount, other.Error.Name)
		}
		return v.Offset, errNotAccount
	}
	r, err := fromReply(reply, origin)
	if err != nil {
		return v.Offset, err
	}
	if indexed && !r.linksKnown {
		r.note = fmt.Sprintf("the links of %s stay unknown: its node does not report them, and Hyperion's own list comes from an index that may be incomplete", reply.Name)
	}
	r.codeless = saysCodeless(text)
	l.batch = append(l.batch, r)
	prefix := keyPrefix(text)
	if d, sure := dialectOf(reply, prefix); sure {
		l.dialects[savedWire(d, text)]++
	}
	l.saved.notePrefix(prefix)
	l.reportProgress(v.Offset + len(v.JSON))
	return 0, nil
}

// unwrap returns the reply that Hyperion has under "account", or an HTTP library under "data" or "result".
// It reports whether Hyperion lists links beside it. Any other object is returned as it is.
func unwrap(object []byte) (reply []byte, indexed bool) {
	const wrappers = 2 // as in {"data": {"account": …}}
	isObject := func(text json.RawMessage) bool { return bytes.HasPrefix(text, []byte("{")) }
	reply = object
	for range wrappers {
		var outer struct {
			Account, Data, Result json.RawMessage
			Links                 []json.RawMessage
		}
		_ = json.Unmarshal(reply, &outer) // any other shape is simply not a wrapper
		members := []json.RawMessage{outer.Account, outer.Data, outer.Result}
		inner := slices.IndexFunc(members, isObject)
		if inner < 0 {
			break
		}
		reply = members[inner]
		var named struct {
			Name        string `json:"account_name"`
			Permissions json.RawMessage
		}
		if json.Unmarshal(reply, &named) == nil && named.Name != "" && named.Permissions != nil {
			return reply, len(outer.Links) > 0
		}
	}
	return object, false
}

func (l *loader) reportProgress(offset int) {
	switch {
	case l.Progress == nil:
	case l.inFolder:
		l.Progress(int64(len(l.batch)), 0)
	default:
		l.Progress(int64(min(offset, l.size)), int64(l.size)) // rewritten JSON may be longer than its text
	}
}

// decodeReply reads only what questions need, so that a balance or a date which
// some tool has reformatted does not cost the whole account.
func decodeReply(text []byte) (*client.Account, error) {
	var in struct {
		Name          antelope.Name         `json:"account_name"`
		Privileged    bool                  `json:"privileged"`
		Permissions   []client.Permission   `json:"permissions"`
		EosioAnyLinks []client.LinkedAction `json:"eosio_any_linked_actions"`
		SysioAnyLinks []client.LinkedAction `json:"sysio_any_linked_actions"`

		Created hint[antelope.TimePoint] `json:"created"`
		SavedAt hint[antelope.TimePoint] `json:"head_block_time"`
		Balance hint[*antelope.Asset]    `json:"core_liquid_balance"`

		CodeUpdated hint[antelope.TimePoint] `json:"last_code_update"`
		RAMQuota    hint[client.Int]         `json:"ram_quota"`
		RAMUsage    hint[client.Int]         `json:"ram_usage"`
		NET         hint[client.Usage]       `json:"net_limit"`
		CPU         hint[client.Usage]       `json:"cpu_limit"`
	}
	err := json.Unmarshal(text, &in)
	return &client.Account{
		Name: in.Name, Privileged: in.Privileged, Permissions: in.Permissions,
		EosioAnyLinks: in.EosioAnyLinks, SysioAnyLinks: in.SysioAnyLinks,
		Created: in.Created.value, HeadBlockTime: in.SavedAt.value, CoreLiquidBalance: in.Balance.value,
		LastCodeUpdate: in.CodeUpdated.value, RAMQuota: in.RAMQuota.value, RAMUsage: in.RAMUsage.value,
		NetLimit: in.NET.value, CPULimit: in.CPU.value,
	}, err
}

// A hint is a value that stays zero if it cannot be read.
type hint[T any] struct{ value T }

func (h *hint[T]) UnmarshalJSON(data []byte) error {
	var value T
	if json.Unmarshal(data, &value) == nil {
		h.value = value
	}
	return nil
}

func (l *loader) loadList(list input.Value, origin string) (int, error) {
	decoder := json.NewDecoder(bytes.NewReader(list.JSON))
	if _, err := decoder.Token(); err != nil {
		return list.Offset, err
	}
	for decoder.More() {
		var item json.RawMessage
		if err := decoder.Decode(&item); err != nil {
			return list.Offset, err
		}
		offset := list.Offset + int(decoder.InputOffset()) - len(item)
		if at, err := l.loadValue(input.Value{JSON: item, Offset: offset}, origin, false); err != nil {
			return at, err
		}
	}
	return 0, nil
}

// describe says which account and permission a reply could not be read at, without Go's type names.
func describe(reply []byte, err error) error {
	var outline struct {
		Name        string `json:"account_name"`
		Permissions []json.RawMessage
	}
	_ = json.Unmarshal(reply, &outline) // whatever could be read helps
	err = input.JSONError(err)
	if outline.Name == "" {
		return fmt.Errorf("%w (%w)", errNotAccount, err)
	}
	if _, nameErr := antelope.ParseName(outline.Name); nameErr != nil {
		return fmt.Errorf("account_name: %w", nameErr)
	}
	for _, text := range outline.Permissions {
		if json.Unmarshal(text, new(client.Permission)) != nil {
			var p struct {
				Name string `json:"perm_name"`
			}
			_ = json.Unmarshal(text, &p)
			return fmt.Errorf("account %s, permission %.13q: %w", outline.Name, p.Name, err)
		}
	}
	return fmt.Errorf("account %s: %w", outline.Name, err)
}
