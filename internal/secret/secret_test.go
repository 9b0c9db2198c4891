package secret_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/secret"
)

func TestDegrees(t *testing.T) {
	wif := antelope.DevelopmentKey().WIF()
	for _, c := range []struct {
		text                     string
		redacted, begun, similar bool
	}{
		{"key " + wif, true, true, true},
		{antelope.DevelopmentKey().Secret(), true, true, true},
		{wif[:8], false, true, false},
		{strings.ToLower(wif), false, false, true},
		{strings.Repeat("ab", 32), false, false, true},
		{antelope.DevelopmentKey().Public().String(), false, false, false},
		{"5hello@active", false, false, false},
	} {
		redacted, begun, similar := secret.Redact(c.text) != c.text, secret.Begun(c.text), secret.Resembles(c.text)
		if redacted != c.redacted || begun != c.begun || similar != c.similar {
			t.Errorf("%.10s…: redacted %t, begun %t, similar %t", c.text, redacted, begun, similar)
		}
	}
}

func TestRedact(t *testing.T) {
	const wif, withheld = "5KQwrPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD3", "(private key withheld)"
	const public = "EOS5Kh9rPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD PUB_K1_5Kh9rPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD"
	for text, want := range map[string]string{
		wif:                       withheld,
		wif + wif:                 withheld,
		fmt.Sprintf("%.40q", wif): `"` + withheld + `"`,
		`"\t` + wif + `"`:         `"\t` + withheld + `"`,
		public:                    public,
	} {
		if got := secret.Redact(text); got != want {
			t.Errorf("%s became %s", text, got)
		}
	}
}
