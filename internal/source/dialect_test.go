package source

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit"
)

// sysioReply is a whole reply, whose authorities end with rest.
func sysioReply(key, rest string) string {
	auth := fmt.Sprintf(`"required_auth":{"threshold":1,"keys":[{"key":%q,"weight":1}],"accounts":[]%s}`, key, rest)
	return fmt.Sprintf(`{"account_name":"sysio","head_block_time":"2026-01-01T00:00:00.000","sysio_any_linked_actions":[],
		"permissions":[{"perm_name":"owner","parent":"",%s},{"perm_name":"active","parent":"owner",%[1]s}]}`, auth)
}

func TestWhichWireANodeRuns(t *testing.T) {
	classicID := testkit.Must(publicchain.ParseID("wire")).String()
	info := func(id string) string { return fmt.Sprintf(`{"chain_id":%q,"head_block_num":9}`, id) }
	for _, id := range []string{classicID, strings.Repeat("ab", 32)} {
		for rest, want := range map[string]antelope.Dialect{"": antelope.WireCurrent, `,"waits":[]`: antelope.Wire} {
			f := &fakeNode{replies: map[string]string{"/v1/chain/get_info": info(id), "sysio": sysioReply(k1.String(), rest)}}
			if s, _ := mustOpen(t, f.start(t)); s.Rules().Dialect != want {
				t.Errorf("chain %s, authorities ending in %q: got %s", id, rest, s.Rules().Dialect)
			}
		}
	}

	f := &fakeNode{replies: map[string]string{"/v1/chain/get_info": info(classicID), "sysio": "{}", "alice": reply("alice", k1.String(), "")}}
	s, _ := mustOpen(t, f.start(t))
	if _, err := s.Account(name("alice")); err == nil || !strings.Contains(err.Error(), "classic or today's Wire") {
		t.Errorf("a node that did not say which Wire it runs gave %v", err)
	}
}

func TestWhichWireASavedReplyShows(t *testing.T) {
	today := sysioReply(k1.String(), "")
	for text, want := range map[string]antelope.Dialect{
		today:                                  antelope.WireCurrent,
		sysioReply(k1.String(), `,"waits":[]`): antelope.Wire,
		sysioReply(antelope.Wire.FormatKey(k1), ""):  antelope.Wire,
		strings.Replace(today, "head_block", "x", 1): antelope.Wire,
	} {
		if got := savedWire(antelope.Wire, []byte(text)); got != want {
			t.Errorf("got %s for %s", got, text)
		}
	}
}
