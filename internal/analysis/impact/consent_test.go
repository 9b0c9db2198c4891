package impact_test

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
)

func TestAConsentCoversOneKindAndOneAccount(t *testing.T) {
	locked := impact.Alert{Kind: impact.OwnerLocked, Permission: analysis.Ref{Level: antelope.MustLevel("shop@owner")}}
	search := impact.Alert{Kind: impact.Unreadable}
	for _, c := range []struct {
		text   string
		alert  impact.Alert
		covers bool
	}{
		{"owner-locked", locked, true},
		{"owner-locked:shop", locked, true},
		{"owner-locked:game", locked, false},
		{"wallet-loses-owner:shop", locked, false},
		{"unreadable", search, true},
		{"unreadable:shop", search, false},
	} {
		consent, err := impact.ParseConsent(c.text, impact.LockoutKinds)
		if err != nil || consent.Covers(impact.ConsentTo(c.alert)) != c.covers {
			t.Errorf("%s for %s: want %t, error %v", c.text, c.alert.Kind, c.covers, err)
		}
	}
}

func TestConsentsThatAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                  "owner-locked, last-permission",
		"sole-control":      "owner-locked, last-permission",
		"frozen:":           "is missing",
		"frozen:.":          "account",
		"frozen:shop@owner": "comes an account",
	} {
		if _, err := impact.ParseConsent(text, impact.LockoutKinds); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzParseConsent(f *testing.F) {
	f.Add("frozen")
	f.Add("owner-locked:shop")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := impact.ParseConsent(text, impact.LockoutKinds)
		if err != nil {
			return
		}
		if again, err := impact.ParseConsent(c.String(), impact.LockoutKinds); err != nil || again != c || strings.Contains(text, ":") != (c.Account != 0) {
			t.Errorf("%q is read as %s, and that as %s: %v", text, c, again, err)
		}
	})
}
