package words_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

var devKey = antelope.DevelopmentKey().Public()

func spellQuorum(a antelope.Authority) string {
	members := words.Each(words.Factors(a), func(f words.Factor) string {
		return f.Text(antelope.PublicKey.String) + strings.Repeat("!", int(f.Weight)-1)
	})
	return fmt.Sprintf("%d of %s", a.Threshold, strings.Join(members, ", "))
}

func TestQuorumsAsPeopleTypeThem(t *testing.T) {
	for want, texts := range map[string][]string{
		"2 of a@active, b@active, c@active": {
			"2 of a,b,c", " 2  of  c , b, a\n", "2 of a b c", "2 of a, b and c", "2 of a, b, and c", "2 of a b and c", "2 OF a; b; c",
			"2-of-3: a, b, c", "2 of 3: a b c", "2 of 3 a b c", "2 of 3, a, b, c", "2of3 (a, b, c)", "2/3: a,b,c", "2 of [a, b, c]", "2 of: a, b, c",
			"Any 2 out of 3: a, b or c", "2 of these: a, b & c", "2\u2011of\u20113:\u00a0a,\u00a0b,\u200b c", "2 of 3:\n- a\n- b\n- c\n", "2 of a,\n  b,\n  c",
		},
		"1 of 12345@active, and@active": {"1 of 12345@active and and@active"},
		"1 of 3ab@active":               {"1 of 3ab"},
		"3 of " + devKey.String() + ", a@owner, app@eosio.code, wait 1d12h": {
			"3 of wait 1d 12h, app@eosio.code, a@owner, " + antelope.EOSIO.FormatKey(devKey), "3 of a@owner app@eosio.code " + devKey.String() + " wait 36h",
		},
	} {
		for _, text := range texts {
			if a, err := words.ParseQuorum(text, words.ParseMember); err != nil || spellQuorum(a) != want || !words.IsQuorum(text) {
				t.Errorf("%q gives %s, %v; want %s", text, spellQuorum(a), err, want)
			}
		}
	}
	for _, text := range []string{"2of3@active", "2office", "2/a.json", "alice", "of a, b", "wait 2h", devKey.String()} {
		if words.IsQuorum(text) {
			t.Errorf("%q is taken for M of N", text)
		}
	}
}

func TestMistakesInQuorums(t *testing.T) {
	for text, want := range map[string]string{
		"4 of a, b, c":           "it needs 4 to sign, but only 3 members are listed",
		"99999999999 of a":       "but only 1 member is listed",
		"0 of a":                 "the threshold is 0",
		"3 of 5: a, b, c, d":     "it says 3 of 5, but 4 members are listed",
		"1 of 12345, a":          "it says 1 of 12345, but 1 member is listed",
		"3 of 5":                 "it lists no members",
		"2 of a, b, a@active":    "members 1 and 3 are the same",
		"1 of wait 1h, wait 60m": "members 1 and 2 are the same",
		"1 of a,,c":              "member 2 is empty",
		"1 of ,b,c":              "member 1 is empty",
		"1 of a,b,":              "member 3 is empty",
		"1 of a and":             "member 2 is empty",
		"2 of a owner, b":        "member 1: it is more than one word",
		"3 of a 2 b 1":           "member 2: 2 is a number, and members have no weights here",
		"2 of a, Bob":            `member 2: "Bob" is not a valid name`,
		"1 of a, wait 0s":        "member 2: a wait must be 1 s or longer",
		"1 of a, PUB_K1_6MRy":    "member 2: \"PUB_K1_6MRy\" is not a public key",

		"2 of " + devKey.String() + ", " + antelope.EOSIO.FormatKey(devKey): "members 1 and 2 are the same",
		"1 of " + antelope.DevelopmentKey().WIF():                           "it looks like a private key",
	} {
		if _, err := words.ParseQuorum(text, words.ParseMember); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzParseQuorum(f *testing.F) {
	f.Add("2-of-3: a, b@owner and wait 1h")
	f.Add("1 of (a b " + devKey.String() + ")")
	f.Fuzz(func(t *testing.T, text string) {
		a, err := words.ParseQuorum(text, words.ParseMember)
		if err != nil {
			return
		}
		if again, err := words.ParseQuorum(spellQuorum(a), words.ParseMember); err != nil || !again.Equal(a) {
			t.Errorf("%q gives %s, which reads back as %s, %v", text, spellQuorum(a), spellQuorum(again), err)
		}
	})
}
