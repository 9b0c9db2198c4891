package ram

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
)

func TestWebAuthnKeysAreBilledAsStrings(t *testing.T) {
	for party, want := range map[int]int{11: 48, 92: 129, 93: 131} {
		packed := antelope.Bytes(strings.Repeat("a", party)).Append(append([]byte{byte(antelope.WA), 2}, make([]byte, 33)...))
		if got := storedKeySize(antelope.NewDecoder(packed).PublicKey()); got != want {
			t.Errorf("a party of %d letters: %d bytes, want %d", party, got, want)
		}
	}
}

// The figures are those of the system contract's first sale, with 64 GiB against a million tokens.
func TestBuy(t *testing.T) {
	m := Market{64 << 30, antelope.Asset{Amount: 1e10}}
	if price, bytes := m.Buy(1700); price.Amount != 248 || bytes != 1690 || m.Bytes != 64<<30-1690 || m.Tokens.Amount != 1e10+246 {
		t.Errorf("%d bytes for %d, leaving %+v", bytes, price.Amount, m)
	}
}

func TestAnOrderBringsEnoughThoughThePriceMoves(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		quoted := Market{1<<30 + random.Int64N(1<<39), antelope.Asset{Amount: 1e7 + random.Int64N(1e7<<random.IntN(30))}}
		want := 1 + random.Int64N(1<<random.IntN(20))
		order, ok := quoted.Order(want)
		for _, tokens := range []int64{quoted.Tokens.Amount * 6 / 10, quoted.Tokens.Amount, quoted.Tokens.Amount * 10} {
			moved := Market{quoted.Bytes, antelope.Asset{Amount: tokens}}
			if _, got := moved.Buy(order); !ok || got < want {
				t.Fatalf("%+v, now with %d tokens: an order of %d brings %d, want %d", quoted, tokens, order, got, want)
			}
		}
	}
	if _, ok := (Market{1000, antelope.Asset{Amount: 1000}}).Order(1000); ok {
		t.Error("the whole reserve is for sale")
	}
}
