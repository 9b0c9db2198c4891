package who

import (
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// Stranger returns a key that stands for an outsider in what-ifs. Should an
// authority list it, that would only make findings graver.
var Stranger = sync.OnceValue(func() antelope.PublicKey {
	key, err := antelope.NewPrivateKey(antelope.K1, sha256.Sum256([]byte("topi audit")))
	if err != nil {
		panic(err)
	}
	return key.Public()
})

// Seized returns the world in which the key alone holds each of the levels, as
// it would once someone had rewritten them.
func Seized(w analysis.World, key antelope.PublicKey, levels ...antelope.Level) analysis.World {
	seized := authz.Accounts{}
	for _, level := range levels {
		if seized[level.Actor] == nil {
			account, _ := w.Account(level.Actor)
			if account == nil {
				continue
			}
			changed := *account
			changed.Permissions = slices.Clone(account.Permissions)
			seized[level.Actor] = &changed
		}
		if p := seized[level.Actor].Permission(level.Permission); p != nil {
			p.Authority = antelope.KeyAuthority(key)
		}
	}
	return w.Over(seized)
}
