package words_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

func TestDelays(t *testing.T) {
	for text, want := range map[string]string{"90": "1m30s", "1h": "1h", " 7 days ": "7d", "1.5h": "1h30m", "1w1s": "7d1s", "0": "0s"} {
		if d, err := words.ParseDelay(text); err != nil || words.Duration(d) != want {
			t.Errorf("%q gives %s, %v; want %s", text, words.Duration(d), err, want)
		}
	}
	for _, text := range []string{"", "-5", "5ms", "0.5s", "1h30", "soon", "4294967296"} {
		if d, err := words.ParseDelay(text); err == nil {
			t.Errorf("%q gives %s", text, d)
		}
	}
}

func FuzzParseDelay(f *testing.F) {
	f.Add("1h30m")
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := words.ParseDelay(text); err == nil {
			if again, err := words.ParseDelay(words.Duration(d)); err != nil || again != d {
				t.Errorf("%q gives %s, which reads back as %s, %v", text, d, again, err)
			}
		}
	})
}

func TestProse(t *testing.T) {
	letters := strings.Split("abcdefghijk", "")
	for got, want := range map[string]string{
		words.And(nil):           "",
		words.And(letters[:1]):   "a",
		words.And(letters[:3]):   "a, b and c",
		words.And(letters[:9]):   "a, b, c, d, e, f, g, h and i",
		words.And(letters):       "a, b, c, d, e, f, g, h and 3 more",
		words.Count(1, "key"):    "1 key",
		words.Count(1000, "key"): "1,000 keys",
		words.Quote("a@b"):       "a@b",
		words.Quote(""):          "''",
		words.Quote("$(b) it's"): "'$(b) it'\\''s'",
		words.ShortKey("EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV"):     "EOS6MRyA…W5CV",
		words.ShortKey("PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63"): "PUB_K1_6MRyA…Dq63",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLists(t *testing.T) {
	if names, err := words.ParseNames([]string{"alice,bob", " carol , dave"}); fmt.Sprint(names) != "[alice bob carol dave]" {
		t.Errorf("got %v, %v", names, err)
	}
	if levels, err := words.ParseLevels([]string{"alice,bob@owner"}); fmt.Sprint(levels) != "[alice@active bob@owner]" {
		t.Errorf("got %v, %v", levels, err)
	}
	for _, text := range []string{"", " , ", "alice@active", "Alice"} {
		if names, err := words.ParseNames([]string{text}); err == nil {
			t.Errorf("%q gives %v", text, names)
		}
	}
}

func TestTargets(t *testing.T) {
	for text, want := range map[string]string{"a::b": "a::b", " a :: b ": "a::b", "a::*": "a::*", "a": "a::*", "a::": "", "::b": "", "a:b": "", "A::b": ""} {
		contract, action, err := words.ParseTarget(text)
		if (err == nil) != (want != "") || err == nil && words.Target(contract, action) != want {
			t.Errorf("%q gives %s, %v", text, words.Target(contract, action), err)
		}
		if _, _, err := words.ParseAction(text); (err == nil) != (want == "a::b") {
			t.Errorf("%q as an action: %v", text, err)
		}
	}
}

func FuzzTyped(f *testing.F) {
	f.Add("eosio.token::transfer")
	f.Add("alice@active, bob")
	f.Fuzz(func(t *testing.T, text string) {
		if contract, action, err := words.ParseTarget(text); err == nil {
			if c, a, err := words.ParseTarget(words.Target(contract, action)); err != nil || c != contract || a != action {
				t.Errorf("%q reads back as %s, %v", text, words.Target(c, a), err)
			}
		}
		levels, _ := words.ParseLevels([]string{text})
		if again, err := words.ParseLevels(words.Each(levels, antelope.Level.String)); err != nil || !slices.Equal(again, levels) {
			t.Errorf("%q reads back as %v, %v", text, again, err)
		}
	})
}
