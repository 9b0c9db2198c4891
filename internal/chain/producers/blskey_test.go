package producers

import "testing"

func FuzzParseBLSKey(f *testing.F) {
	f.Add(BLSKey(make([]byte, blsKeyBytes)).String())
	f.Add("PUB_BLS_AAAA")
	f.Fuzz(func(t *testing.T, text string) {
		if key, err := ParseBLSKey(text); err == nil && (len(key) != blsKeyBytes || key.String() != text) {
			t.Errorf("%q was read as %x", text, key)
		}
	})
}
