package rehearsal

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// A Build is code that a transaction is expected to set.
type Build struct {
	Name    string        // for messages
	Account antelope.Name // zero for any
	Code    []byte
}

// Expect holds all the code that a report sets against the builds, if there are any.
// Each build must be set, and nothing else may be.
func Expect(r *Report, builds []Build) {
	if len(builds) == 0 {
		return
	}
	hashes := make([]antelope.Checksum256, len(builds))
	for i, b := range builds {
		hashes[i] = sha256.Sum256(b.Code)
	}
	used := make([]bool, len(builds))
	for _, result := range Results(r) {
		for i := range result.Code {
			change := &result.Code[i]
			for j, b := range builds {
				if hashes[j] == change.SHA256 && (b.Account == 0 || b.Account == change.Account) {
					used[j], change.Matches = true, b.Name
				}
			}
			if change.Matches == "" {
				r.Unexpected = append(r.Unexpected, fmt.Sprintf("The code that %s gets is not the expected build.", change.Account))
			}
		}
	}
	for i, b := range builds {
		if !used[i] {
			r.Unexpected = append(r.Unexpected, fmt.Sprintf("%s, with SHA-256 %s, is not what it sets.", b.Name, hashes[i]))
		}
	}
	r.Unexpected = slices.Compact(r.Unexpected)
}
