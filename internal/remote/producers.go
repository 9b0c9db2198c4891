package remote

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// A Schedule is the active schedule of producers.
type Schedule struct {
	Version   uint32
	Producers []struct {
		Name      antelope.Name `json:"producer_name"`
		Authority SigningAuthority
	}
}

// A SigningAuthority holds the keys that sign a producer's blocks.
type SigningAuthority struct {
	Threshold uint32
	Keys      []antelope.KeyWeight
}

// UnmarshalJSON reads a variant, which has one case. Its keys may have any prefix, as an account's may.
func (a *SigningAuthority) UnmarshalJSON(text []byte) error {
	var variant [2]json.RawMessage
	if err := json.Unmarshal(text, &variant); err != nil {
		return err
	}
	var p client.Permission
	err := json.Unmarshal([]byte(`{"required_auth":`+string(variant[1])+`}`), &p)
	a.Threshold, a.Keys = p.Authority.Threshold, p.Authority.Keys
	return err
}

// Producers asks for the active schedule.
func Producers() Question[Schedule] {
	const subject = "the schedule of producers"
	return Question[Schedule]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (Schedule, error) {
		var reply struct{ Active Schedule }
		err := call(ctx, c, "get_producer_schedule", nil, &reply)
		if err == nil && len(reply.Active.Producers) == 0 {
			err = errors.New("the reply has no producers")
		}
		return reply.Active, err
	}}
}

// A Policy is the active policy of finalizers.
type Policy struct {
	Generation uint32
	Threshold  client.Int
	Finalizers []struct {
		Description string
		Weight      client.Int
		Key         string `json:"public_key"`
	}
}

// Finalizers asks for the active policy. The answer is nil on a chain that has none yet.
func Finalizers() Question[*Policy] {
	const subject = "the finalizers"
	return Question[*Policy]{key: subject, subject: subject, optional: true, ask: func(ctx context.Context, c *client.Client) (*Policy, error) {
		var reply struct {
			Active *Policy `json:"active_finalizer_policy"`
		}
		err := call(ctx, c, "get_finalizer_info", nil, &reply)
		return reply.Active, err
	}}
}
