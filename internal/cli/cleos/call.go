package cleos

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// A call is one run of a command. The methods that read its arguments keep the
// first error in err and do nothing after it, so a command reads them all and
// then checks once.
type call struct {
	*send.Session
	cmd   *cobra.Command
	args  []string
	flags *send.Flags // nil unless the command is transacting
	err   error

	request *esr.Request // the signing request that a transaction was read from, if any
}

// arg returns "" for an optional argument that was left out.
func (c *call) arg(i int) string {
	if i >= len(c.args) {
		return ""
	}
	return strings.TrimSpace(c.args[i])
}

// read parses argument i, and names it in any error.
func read[T any](c *call, i int, from func(string) (T, error)) T {
	names, _ := parameters(c.cmd)
	return parse(c, names[min(i, len(names)-1)], c.arg(i), from)
}

// parse is read for any text, such as a flag's, which an error calls what.
func parse[T any](c *call, what, text string, from func(string) (T, error)) (v T) {
	if c.err != nil {
		return v
	}
	v, err := from(text)
	if err != nil {
		c.err = fmt.Errorf("%s: %w", what, err)
	}
	return v
}

// optionalName is zero if the argument is empty or left out.
func (c *call) optionalName(i int) antelope.Name { return read(c, i, antelope.ParseName) }

func (c *call) name(i int) antelope.Name {
	return read(c, i, func(text string) (antelope.Name, error) {
		if text == "" {
			return 0, errors.New("it is empty")
		}
		return antelope.ParseName(text)
	})
}

func (c *call) dialect() (d antelope.Dialect) {
	if c.err == nil {
		d, c.err = c.Dialect()
	}
	return d
}

// namedDialect is that of the public chain that --chain-id names, or else the node's.
func (c *call) namedDialect() (antelope.Dialect, error) {
	text, _ := c.cmd.Flags().GetString("chain-id")
	if text == "" {
		return c.Dialect()
	}
	id, err := publicchain.ParseID(text)
	if known, ok := publicchain.ByID(id); ok && err == nil {
		return known.Dialect, nil
	}
	return 0, errors.New("with a chain id, no node is asked")
}

// authorization is -p, or else the actor's active permission.
func (c *call) authorization(actor antelope.Name) (levels []antelope.Level) {
	if c.err == nil {
		levels, c.err = c.flags.Authorization(actor)
	}
	return levels
}

func (c *call) authority(i int) antelope.Authority {
	return read(c, i, func(arg string) (antelope.Authority, error) { return argument.ReadAuthority(c.cmd, arg) })
}

// levels reads actor@permission, several of them with commas between, or JSON or
// a file that holds one level or an array of them.
func (c *call) levels(i int) []antelope.Level { return read(c, i, c.parseLevels) }

func (c *call) parseLevels(arg string) (levels []antelope.Level, err error) {
	if info, noFile := os.Stat(arg); !argument.IsJSON(arg) && arg != "-" && (noFile != nil || info.IsDir()) {
		if strings.HasSuffix(arg, ".json") {
			return nil, noFile
		}
		return words.ParseLevels([]string{arg})
	}
	err = argument.ReadJSON(c.cmd, arg, func(text []byte) error {
		items := []json.RawMessage{text}
		if text[0] == '[' {
			items = nil
			if err := json.Unmarshal(text, &items); err != nil {
				return err
			}
		}
		for _, item := range items {
			var word string
			var level antelope.Level
			if json.Unmarshal(item, &word) == nil {
				level, err = words.ParseLevel(word)
			} else if err = json.Unmarshal(item, &level); err == nil && (level.Actor == 0 || level.Permission == 0) {
				err = argument.ErrHalfLevel
			}
			if err != nil {
				return err
			}
			levels = append(levels, level)
		}
		return nil
	})
	return levels, err
}

func (c *call) level(i int) antelope.Level {
	return read(c, i, func(arg string) (antelope.Level, error) {
		levels, err := c.parseLevels(arg)
		if err == nil && len(levels) != 1 {
			err = fmt.Errorf("expected one level, found %d", len(levels))
		}
		if err != nil {
			return antelope.Level{}, err
		}
		return levels[0], nil
	})
}

// actionData reads an action's arguments as JSON, a file or hexadecimal.
func (c *call) actionData(i int, contract, action antelope.Name) antelope.Bytes {
	return read(c, i, func(arg string) (data antelope.Bytes, err error) {
		if _, noFile := os.Stat(arg); noFile != nil && data.UnmarshalText([]byte(arg)) == nil {
			return data, nil
		}
		err = argument.ReadJSON(c.cmd, arg, func(text []byte) (err error) {
			data, err = c.Codec.Build(contract, action, text)
			return err
		})
		return data, err
	})
}

// run sends actions, unless reading the arguments failed.
func (c *call) run(actions ...antelope.Action) error {
	if c.err != nil {
		return c.err
	}
	return c.Run(c.flags, actions...)
}

// runNative is run for native actions, as the actor.
func (c *call) runNative(actor antelope.Name, data ...antelope.Native) error {
	levels, d := c.authorization(actor), c.dialect()
	actions := make([]antelope.Action, len(data))
	for i, v := range data {
		actions[i] = d.Action(v, levels...)
		if read, err := d.Native(actions[i]); read == nil { // today's Wire has neither waits nor canceldelay
			c.err = cmp.Or(c.err, err, fmt.Errorf("this chain has no %s", v.ActionName()))
		}
	}
	return c.run(actions...)
}

// ask calls an endpoint under /v1/chain, unless reading the arguments failed.
func ask[Request any](c *call, endpoint string, request Request) (reply json.RawMessage, err error) {
	if c.err != nil {
		return nil, c.err
	}
	err = c.Client.Call(c.Context(), "/v1/chain/"+endpoint, request, &reply)
	return reply, c.Failed(err)
}

// relay prints an endpoint's reply as the node gave it.
func relay[Request any](c *call, endpoint string, request Request) error {
	reply, err := ask(c, endpoint, request)
	if err != nil {
		return err
	}
	return term.JSON(c.Out(), reply)
}

// about puts the failure of a question about an account in plain words.
func (c *call) about(account antelope.Name, err error) error {
	if errors.Is(err, client.ErrNoAccount) {
		return term.ExitWith(term.No, fmt.Errorf("there is no account %s at %s", account, c.Client.URL()))
	}
	return err
}
