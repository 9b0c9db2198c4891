package antelope

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
)

// keyOf returns a key of one type whose second byte is given, and whose others are 2 and zeros.
func keyOf(t KeyType, second byte) PublicKey {
	data := make([]byte, pointSize)
	data[0], data[1] = 2, second
	if t == ED {
		data = data[:32]
	}
	return newPublicKey(t, data)
}

func TestWireCurrentLayout(t *testing.T) {
	low, high := keyOf(K1, 0x7f), keyOf(K1, 0x80)
	authority := Authority{2, []KeyWeight{{low, 1}, {high, 3}}, []LevelWeight{{MustLevel("bob@active"), 1}}, nil}
	update := &UpdateAuth{MustName("alice"), Active, Owner, authority}
	zeros := strings.Repeat("00", 31)
	want := "0000000000855c34" + "00000000a8ed3232" + "0000000080ab26a7" + "02000000" +
		"02" + "000280" + zeros + "0300" + "00027f" + zeros + "0100" +
		"01" + "0000000000000e3d" + "00000000a8ed3232" + "0100"
	action := WireCurrent.Action(update)
	if got := hex.EncodeToString(action.Data); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if update.Authority.Keys[0].Key != low {
		t.Error("the caller's keys were reordered")
	}
	if _, err := Wire.Native(action); err == nil {
		t.Error("classic Wire read an authority with no list of waits")
	}

	created, err := WireCurrent.Native(WireCurrent.Action(&NewAccount{Owner: KeyAuthority(low), Active: authority}))
	if err != nil || !created.(*NewAccount).Active.Sorted().Equal(authority) {
		t.Errorf("got %+v, %v", created, err)
	}
	if native, err := WireCurrent.Native(Wire.Action(&CancelDelay{})); native != nil || err != nil {
		t.Errorf("canceldelay is %v, %v", native, err)
	}
}

func TestWireCurrentNeverStripsAWait(t *testing.T) {
	plain := KeyAuthority(keyOf(K1, 1))
	slow := Authority{Threshold: 1, Keys: plain.Keys, Waits: []WaitWeight{{60, 1}}}
	for _, data := range []Native{&UpdateAuth{Authority: slow}, &NewAccount{Owner: slow, Active: plain}, &NewAccount{Owner: plain, Active: slow}} {
		action := WireCurrent.Action(data)
		action.Data = Active.Append(action.Data) // as authorized_by follows an edit
		if _, err := WireCurrent.Native(action); err == nil || !strings.Contains(err.Error(), "it has a wait") {
			t.Errorf("%+v: got %v", data, err)
		}
	}
	if WireCurrent.ValidateAuthority(slow) == nil || Wire.ValidateAuthority(slow) != nil {
		t.Error("only today's Wire should refuse a wait")
	}
}

func TestWireCurrentKeyOrder(t *testing.T) {
	for _, test := range []struct {
		keyType        KeyType
		seconds        []byte
		classic, today bool
	}{
		{K1, []byte{1, 2, 0x80}, true, true},
		{K1, []byte{0x80, 1, 2}, false, true},
		{EM, []byte{0x80, 1}, false, true},
		{ED, []byte{0x80, 1}, false, false},
		{K1, []byte{1, 0x80, 2}, false, false},
		{K1, []byte{0x80, 1, 1}, false, false},
	} {
		a := Authority{Threshold: 1}
		for second := range slices.Values(test.seconds) {
			a.Keys = append(a.Keys, KeyWeight{keyOf(test.keyType, second), 1})
		}
		if classic, today := Wire.ValidateAuthority(a) == nil, WireCurrent.ValidateAuthority(a) == nil; classic != test.classic || today != test.today {
			t.Errorf("%s %x: valid on classic Wire %v, on today's %v", test.keyType, test.seconds, classic, today)
		}
	}
}

func FuzzWireCurrentNative(f *testing.F) {
	f.Add([]byte(WireCurrent.Action(&UpdateAuth{Authority: KeyAuthority(keyOf(R1, 9))}).Data))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := WireCurrent.Native(Action{Account: WireCurrent.System(), Name: updateAuthName, Data: data})
		if err != nil {
			return
		}
		again, err := WireCurrent.Native(WireCurrent.Action(first))
		if err != nil || !again.(*UpdateAuth).Authority.Sorted().Equal(first.(*UpdateAuth).Authority.Sorted()) {
			t.Errorf("%+v came back as %+v, %v", first, again, err)
		}
	})
}
