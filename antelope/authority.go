package antelope

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/nodejson"
)

// An Authority is met when the weights of its satisfied factors reach the threshold.
type Authority struct {
	Threshold uint32        `json:"threshold"`
	Keys      []KeyWeight   `json:"keys"`
	Accounts  []LevelWeight `json:"accounts"`
	Waits     []WaitWeight  `json:"waits"`
}

// A KeyWeight counts when the key has signed.
type KeyWeight struct {
	Key    PublicKey `json:"key"`
	Weight uint16    `json:"weight"`
}

// A LevelWeight counts when exactly that permission is satisfied.
type LevelWeight struct {
	Level  Level  `json:"permission"`
	Weight uint16 `json:"weight"`
}

// A WaitWeight counts when the transaction is delayed at least that long.
type WaitWeight struct {
	Seconds uint32 `json:"wait_sec"`
	Weight  uint16 `json:"weight"`
}

// KeyAuthority returns the authority that one key meets alone.
func KeyAuthority(key PublicKey) Authority {
	return Authority{Threshold: 1, Keys: []KeyWeight{{key, 1}}}
}

// LevelAuthority returns the authority that one permission meets alone.
func LevelAuthority(level Level) Authority {
	return Authority{Threshold: 1, Accounts: []LevelWeight{{level, 1}}}
}

func (w KeyWeight) compare(other KeyWeight) int     { return w.Key.Compare(other.Key) }
func (w LevelWeight) compare(other LevelWeight) int { return w.Level.Compare(other.Level) }
func (w WaitWeight) compare(other WaitWeight) int   { return cmp.Compare(w.Seconds, other.Seconds) }

// Sorted returns a copy with each list in the order that nodes require.
func (a Authority) Sorted() Authority {
	a.Keys = slices.SortedStableFunc(slices.Values(a.Keys), KeyWeight.compare)
	a.Accounts = slices.SortedStableFunc(slices.Values(a.Accounts), LevelWeight.compare)
	a.Waits = slices.SortedStableFunc(slices.Values(a.Waits), WaitWeight.compare)
	return a
}

// Equal reports whether both have the same threshold and lists, in the same order.
func (a Authority) Equal(other Authority) bool {
	return a.Threshold == other.Threshold && slices.Equal(a.Keys, other.Keys) &&
		slices.Equal(a.Accounts, other.Accounts) && slices.Equal(a.Waits, other.Waits)
}

// Validate says why a node would call the authority invalid, or returns nil.
func (a Authority) Validate() error {
	if n := len(a.Keys) + len(a.Accounts) + len(a.Waits); n > limits.AuthorityFactors {
		return fmt.Errorf("it has %d factors, over the limit of %d", n, limits.AuthorityFactors)
	}
	if a.Threshold == 0 {
		return errors.New("the threshold is 0")
	}
	if err := cmp.Or(
		ascending(a.Keys, KeyWeight.compare, "keys", func(w KeyWeight) string { return w.Key.String() }),
		ascending(a.Accounts, LevelWeight.compare, "accounts", func(w LevelWeight) string { return w.Level.String() }),
		ascending(a.Waits, WaitWeight.compare, "waits", func(w WaitWeight) string { return fmt.Sprintf("%d s", w.Seconds) }),
	); err != nil {
		return err
	}
	if len(a.Waits) > 0 && a.Waits[0].Seconds == 0 {
		return errors.New("a wait is 0 s")
	}
	var total uint32
	for _, w := range a.Keys {
		total += uint32(w.Weight)
	}
	for _, w := range a.Accounts {
		total += uint32(w.Weight)
	}
	for _, w := range a.Waits {
		total += uint32(w.Weight)
	}
	if total < a.Threshold {
		return fmt.Errorf("the weights add up to %d, below the threshold of %d", total, a.Threshold)
	}
	return nil
}

func ascending[T any](list []T, compare func(T, T) int, what string, text func(T) string) error {
	for i := 1; i < len(list); i++ {
		switch order := compare(list[i-1], list[i]); {
		case order == 0:
			return fmt.Errorf("%s is listed twice in %s", text(list[i]), what)
		case order > 0:
			return fmt.Errorf("%s are not sorted by value: %s must come before %s", what, text(list[i]), text(list[i-1]))
		}
	}
	return nil
}

// Append adds the binary form, with its list of waits, to b.
func (a Authority) Append(b []byte) []byte {
	le := binary.LittleEndian
	return appendList(a.appendWithoutWaits(b), a.Waits, func(w WaitWeight, b []byte) []byte {
		return le.AppendUint16(le.AppendUint32(b, w.Seconds), w.Weight)
	})
}

func (a Authority) appendWithoutWaits(b []byte) []byte {
	le := binary.LittleEndian
	b = le.AppendUint32(b, a.Threshold)
	b = appendList(b, a.Keys, func(w KeyWeight, b []byte) []byte { return le.AppendUint16(w.Key.Append(b), w.Weight) })
	return appendList(b, a.Accounts, func(w LevelWeight, b []byte) []byte { return le.AppendUint16(w.Level.Append(b), w.Weight) })
}

// Authority reads an authority, valid or not.
func (d *Decoder) Authority() Authority {
	if !d.dialect.HasWaits() {
		return d.wireCurrentAuthority()
	}
	a := d.authorityWithoutWaits()
	a.Waits = decodeList(d, 6, func(d *Decoder) WaitWeight { return WaitWeight{d.Uint32(), d.Uint16()} })
	return a
}

func (d *Decoder) authorityWithoutWaits() Authority {
	return Authority{
		Threshold: d.Uint32(),
		Keys:      decodeList(d, 35, func(d *Decoder) KeyWeight { return KeyWeight{d.PublicKey(), d.Uint16()} }),
		Accounts:  decodeList(d, 18, func(d *Decoder) LevelWeight { return LevelWeight{d.Level(), d.Uint16()} }),
	}
}

// MarshalJSON writes empty lists as [].
func (a Authority) MarshalJSON() ([]byte, error) {
	type plain Authority
	return json.Marshal(plain{a.Threshold, nodejson.List(a.Keys), nodejson.List(a.Accounts), nodejson.List(a.Waits)})
}

// UnmarshalJSON reads a missing list as empty. An unknown field, or a missing
// threshold or weight, is an error. It neither sorts nor validates.
func (a *Authority) UnmarshalJSON(data []byte) error {
	var in struct {
		Threshold jsonNumber[uint32] `json:"threshold"`
		Keys      []struct {
			Key    string             `json:"key"`
			Weight jsonNumber[uint16] `json:"weight"`
		} `json:"keys"`
		Accounts []struct {
			Level  *Level             `json:"permission"`
			Weight jsonNumber[uint16] `json:"weight"`
		} `json:"accounts"`
		Waits []struct {
			Seconds jsonNumber[uint32] `json:"wait_sec"`
			Weight  jsonNumber[uint16] `json:"weight"`
		} `json:"waits"`
	}
	if err := unmarshalStrict(data, &in); err != nil {
		return fmt.Errorf("authority: %w", err)
	}
	var err error
	out := Authority{Threshold: in.Threshold.required("threshold", &err)}
	if err != nil {
		return fmt.Errorf("authority: %w", err)
	}
	for i, f := range in.Keys {
		var key PublicKey
		err = key.UnmarshalText([]byte(f.Key))
		out.Keys = append(out.Keys, KeyWeight{key, f.Weight.required("weight", &err)})
		if err != nil {
			return fmt.Errorf("authority: keys[%d]: %w", i, err)
		}
	}
	for i, f := range in.Accounts {
		if f.Level == nil {
			return fmt.Errorf("authority: accounts[%d]: permission is missing", i)
		}
		out.Accounts = append(out.Accounts, LevelWeight{*f.Level, f.Weight.required("weight", &err)})
		if err != nil {
			return fmt.Errorf("authority: accounts[%d]: %w", i, err)
		}
	}
	for i, f := range in.Waits {
		out.Waits = append(out.Waits, WaitWeight{f.Seconds.required("wait_sec", &err), f.Weight.required("weight", &err)})
		if err != nil {
			return fmt.Errorf("authority: waits[%d]: %w", i, err)
		}
	}
	*a = out
	return nil
}
