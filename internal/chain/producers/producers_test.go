package producers

import (
	"bytes"
	"encoding/base64"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

func voter(letter string, weight uint64) Finalizer {
	return Finalizer{letter, weight, BLSKey(strings.Repeat(letter, blsKeyBytes))}
}

// The key is one that Spring printed.
func TestBLSKeyText(t *testing.T) {
	const text = "PUB_BLS_82P3oM1u0IEv64u9i4vSzvg1-QDl4Fb2n50Mp8Sk7Fr1Tz0MJypzL39nSd5VPFgFC9WqrjopRbBm1Pf0RkP018fo1k2rXaJY7Wtzd9RKlE8PoQ6XhDm4PyZlIupQg_gOuiMhcg"
	raw, err := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(text, "PUB_BLS_"))
	if err != nil {
		t.Fatal(err)
	}
	if got := BLSKey(raw[:blsKeyBytes]).String(); got != text {
		t.Errorf("got %s", got)
	}
}

func TestPolicies(t *testing.T) {
	a, b := voter("a", 2), voter("b", 2)
	if err := (Policy{3, []Finalizer{a, b}}).Validate(); err != nil {
		t.Error(err)
	}
	for want, p := range map[string]Policy{
		"has 0 finalizers": {},
		"threshold is 2":   {2, []Finalizer{a, b}},
		"threshold is 5":   {5, []Finalizer{a, b}},
		"two finalizers":   {3, []Finalizer{a, a}},
		"64 bits":          {3, []Finalizer{a, voter("c", math.MaxUint64)}},
		"has 192 bytes":    {1, []Finalizer{voter("cc", 1)}},
		"description":      {2, []Finalizer{{strings.Repeat("a", 257), 2, a.Key}}},
	} {
		if err := p.Validate(); !errors.Is(err, fault.WASMExecution) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestTheOlderFormOfASchedule(t *testing.T) {
	alice, key := antelope.MustName("alice"), antelope.DevelopmentKey().Public()
	if got := DecodeKeys(antelope.NewDecoder(key.Append(alice.Append([]byte{1})))); !got.Equal(Schedule{WithKey(alice, key)}) {
		t.Errorf("got %v", got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(Schedule{WithKey(antelope.MustName("alice"), antelope.DevelopmentKey().Public())}.Append(nil))
	f.Add(Policy{1, []Finalizer{voter("a", 1)}}.Append(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		DecodeKeys(antelope.NewDecoder(data))
		d := antelope.NewDecoder(data)
		if s, ok := Decode(d); ok && d.Err() == nil && s.Validate(antelope.Wire) == nil {
			if again, _ := Decode(antelope.NewDecoder(s.Append(nil))); !again.Equal(s) || s.Quorum(2, 3).Validate() != nil {
				t.Errorf("%v came back as %v", s, again)
			}
		}
		d = antelope.NewDecoder(data)
		if p := DecodePolicy(d); d.Err() == nil && !bytes.Equal(DecodePolicy(antelope.NewDecoder(p.Append(nil))).Append(nil), p.Append(nil)) {
			t.Errorf("%v came back changed", p)
		}
	})
}
