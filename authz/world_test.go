package authz_test

import (
	"errors"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

func init() { testkit.SeedRapid() }

var (
	name                         = antelope.MustName
	level                        = antelope.MustLevel
	key, authority, call, native = sketch.Key, sketch.Authority, sketch.Action, sketch.Native
)

// world reads the lines of a sketch, and adds the system account.
func world(lines ...string) authz.Accounts {
	return sketch.Accounts(strings.Join(lines, "\n") + "\neosio@active = E")
}

// evidence reads keys, approved levels and a delay.
func evidence(text string) (e authz.Evidence) {
	for word := range strings.FieldsSeq(text) {
		if delay, err := time.ParseDuration(word); err == nil {
			e.Delay = delay
		} else if actor, permission, found := strings.Cut(word, "@"); found {
			e.Approved = append(e.Approved, antelope.Level{Actor: name(actor), Permission: name(permission)})
		} else {
			e.Keys = append(e.Keys, key(word))
		}
	}
	return e
}

// verdict is "ok", a refusal's name without its suffix, or "no answer".
func verdict(err error) string {
	if r, ok := errors.AsType[*authz.Refusal](err); ok {
		return strings.TrimSuffix(r.Name, "_exception")
	}
	if err != nil {
		return "no answer"
	}
	return "ok"
}

const (
	unsatisfied = "unsatisfied_authorization"
	surplus     = "tx_irrelevant_sig"
	tooLow      = "irrelevant_auth"
	invalid     = "action_validate"
)
