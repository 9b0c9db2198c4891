package server

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
)

// BenchmarkReadTransaction compares the quick reader with the general one.
func BenchmarkReadTransaction(b *testing.B) {
	n := funded(b)
	body := []byte(n.Signer().Body(pay("1.0000 EOS", "hi")))
	b.Run("quick", func(b *testing.B) {
		for b.Loop() {
			if _, ok := scanPacked(body); !ok {
				b.Fatal("declined")
			}
		}
	})
	b.Run("general", func(b *testing.B) {
		c := call{server: n.server}
		for b.Loop() {
			if _, err := c.parsePacked(body); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkWriteTrace writes a transfer with its two notifications.
func BenchmarkWriteTrace(b *testing.B) {
	n := funded(b)
	packed := n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{pay("1.0000 EOS", "hi")}}).Pack(antelope.Uncompressed)
	request, err := ledger.NewRequest(&packed, ledger.DryRun)
	if err != nil {
		b.Fatal(err)
	}
	trace, err := n.server.ledger.Submit(b.Context(), request)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	var out []byte
	for b.Loop() {
		c := call{server: n.server, out: out[:0]}
		c.trace(trace, nil, false)
		out = c.out
	}
}

// BenchmarkRead answers the commonest reads, without a network.
func BenchmarkRead(b *testing.B) {
	n := funded(b)
	for _, endpoint := range []string{"get_info", "get_account"} {
		b.Run(endpoint, func(b *testing.B) {
			for b.Loop() {
				w := httptest.NewRecorder()
				n.server.ServeHTTP(w, httptest.NewRequest(http.MethodPost, fmt.Sprint(n.URL, chainPath, endpoint), strings.NewReader(`{"account_name":"alice"}`)))
				if w.Code != http.StatusOK {
					b.Fatal(w.Body)
				}
			}
		})
	}
}
