package argument

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/words"
)

// QuorumHelp tells of M of N, for the help of a command that calls [ReadAuthority].
const QuorumHelp = "Write M of N in quotes, as in '3 of alice, bob, carol, dave, erin'. A member is an account,\n" +
	"which means its active permission, an actor@permission, a public key or 'wait 24h'. Each has\n" +
	"a weight of 1. For other weights, use JSON or a permission file: see 'topi help files'."

// ErrHalfLevel is the error of a level in JSON that lacks a field.
var ErrHalfLevel = errors.New(`a level needs both "actor" and "permission"`)

// ReadAuthority reads a key, a level, M of N, JSON, or a file that holds one of the last two. Its lists are in order.
func ReadAuthority(cmd *cobra.Command, arg string) (auth antelope.Authority, err error) {
	_, noFile := os.Stat(arg)
	switch {
	case IsJSON(arg) || arg == "-" || noFile == nil:
	case words.IsQuorum(unquoted(arg)):
		return words.ParseQuorum(unquoted(arg), words.ParseMember)
	case strings.Contains(arg, ","):
		return auth, errors.New("a list does not say how many must sign; write that before it, as in '2 of alice, bob, carol'")
	case strings.Contains(arg, "@") || words.ResemblesKey(arg):
		member, err := words.ParseMember(arg)
		return words.Authority(1, []words.Factor{{Member: member, Weight: 1}}), err
	default:
		return auth, fmt.Errorf("%q is not a public key, an actor@permission, M of N, JSON or an existing file", arg)
	}
	err = read(cmd, arg, IsJSON(arg), quorumOrJSON, func(text []byte) (err error) {
		if words.IsQuorum(string(text)) {
			auth, err = words.ParseQuorum(string(text), words.ParseMember)
		} else {
			auth, err = authorityOfJSON(text)
		}
		return err
	})
	return auth, err
}

func quorumOrJSON(data []byte) ([]byte, error) {
	if text, err := input.Text(data); err == nil && words.IsQuorum(string(text)) {
		return text, nil
	}
	return input.RelaxedJSON(data)
}

func authorityOfJSON(text []byte) (auth antelope.Authority, err error) {
	var permission struct { // as copied from get_account
		Authority json.RawMessage `json:"required_auth"`
	}
	if json.Unmarshal(text, &permission) == nil && permission.Authority != nil {
		text = permission.Authority
	}
	if err := json.Unmarshal(text, &auth); err != nil {
		return auth, err
	}
	for i, l := range auth.Accounts {
		if l.Level.Actor == 0 || l.Level.Permission == 0 {
			return auth, fmt.Errorf("accounts[%d]: %w", i, ErrHalfLevel)
		}
	}
	auth = auth.Sorted()
	return auth, auth.Validate()
}
