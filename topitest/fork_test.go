package topitest_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/topitest"
)

func TestForkHasUpstreamsTimeAndKeysAndItsOwnID(t *testing.T) {
	then := time.Date(2024, 5, 6, 7, 8, 9, 0, time.UTC)
	node := topitest.New(t, topitest.WithTime(then), topitest.WithDialect(antelope.Wire))
	node.CreateAccount("alice")
	fork := topitest.New(t, topitest.WithFork(node.URL()))
	if fork.ID() == node.ID() {
		t.Error("the fork has upstream's id")
	}
	ping := fork.Action("alice::ping", "", "alice@active")
	_, err := fork.Push(ping)
	if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Name != "unsatisfied_authorization" {
		t.Errorf("without her key: %v", err)
	}
	if _, err := fork.Send(fork.Transaction(ping), node.Key("alice@active")); err != nil {
		t.Error(err)
	}
	if got := fork.Now().Sub(then); got != time.Second/2 {
		t.Errorf("the clock is %v after upstream's", got)
	}
}

func TestForkRefusesOptionsThatContradictIt(t *testing.T) {
	node := topitest.New(t)
	for want, option := range map[string]topitest.Option{
		"upstream's id": topitest.WithChainID(node.ID()), "rules and time": topitest.WithTime(time.Now()), "can go with WithFork": topitest.WithSpring(),
		"the node to fork": topitest.WithFork("ftp://127.0.0.1"),
	} {
		if _, err := topitest.Start(topitest.WithFork(node.URL()), option); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRoutesShareTheChainsClockAndSaves(t *testing.T) {
	chain := topitest.New(t)
	before, saved := chain.Now(), chain.Save()
	reply, err := http.Post(chain.URL()+"/v1/topi/dev/advance", "", strings.NewReader(`{"seconds": 60}`))
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	if got := chain.Now().Sub(before); got != time.Minute {
		t.Errorf("the route moved the clock by %v", got)
	}
	chain.Revert(saved)
	if !chain.Now().Equal(before) {
		t.Errorf("the clock is at %v, and was saved at %v", chain.Now(), before)
	}
}
