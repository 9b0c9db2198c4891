package cleos

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/wireabi"
)

// A deployment sets an account's code, its ABI or both.
type deployment struct {
	clear, force bool
}

func (d *deployment) addFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVarP(&d.clear, "clear", "c", false, "remove it from the account")
	cmd.Flags().BoolVar(&d.force, "suppress-duplicate-check", false, "send it even if the account has it already")
	return cmd
}

// A part adds its action to a deployment, or returns nil if there is nothing to change.
type part func(c *call, account antelope.Name) (antelope.Native, error)

func (d *deployment) run(c *call, parts ...part) error {
	account := c.name(0)
	switch {
	case c.err != nil:
		return c.err
	case d.clear && c.arg(1) != "":
		c.Notef("note: with --clear, no file is read")
	case !d.clear && c.arg(1) == "":
		return errors.New("name what to set, or give --clear")
	}
	var actions []antelope.Native
	for _, p := range parts {
		action, err := p(c, account)
		if err != nil {
			return c.about(account, err)
		}
		if action != nil {
			actions = append(actions, action)
		}
	}
	if actions == nil {
		if len(parts) > 1 && !c.flags.JSON && !c.flags.DontBroadcast {
			fmt.Fprintln(c.Out(), "no transaction is sent") // scripts look for cleos's words
		}
		return nil
	}
	c.flags.Compression = cmp.Or(c.flags.Compression, "zlib")
	return c.runNative(account, actions...)
}

// uncompared goes on without knowing what the account has, unless nothing could
// come of it. A transaction that is only printed may be for an account yet to be created.
func (d *deployment) uncompared(c *call, account antelope.Name, err error) error {
	if _, silent := c.Info(); silent != nil {
		return silent
	}
	switch {
	case !errors.Is(err, client.ErrNoAccount):
		c.Notef("note: what %s has now cannot be read, so it is set all the same: %v", account, c.Failed(err))
	case c.flags.DontBroadcast:
		c.Notef("note: there is no account %s yet, and it must exist before this transaction runs", account)
	default:
		return err
	}
	d.force = true
	return nil
}

func (d *deployment) code(path string) part {
	return func(c *call, account antelope.Name) (_ antelope.Native, err error) {
		var wasm []byte
		var hash antelope.Checksum256
		if !d.clear {
			if wasm, err = input.Raw(path, c.cmd.InOrStdin()); err != nil {
				return nil, err
			}
			hash = sha256.Sum256(wasm)
			if !bytes.HasPrefix(wasm, []byte("\x00asm")) {
				return nil, fmt.Errorf("%s is not a compiled WASM file", input.Name(path))
			}
		}
		if !d.force {
			if present, err := c.Client.CodeHash(c.Context(), account); err != nil {
				return &antelope.SetCode{Account: account, Code: wasm}, d.uncompared(c, account, err)
			} else if present == hash {
				c.Notef("Skipping set code: the code of %s is already the same.", account)
				return nil, nil
			}
		}
		return &antelope.SetCode{Account: account, Code: wasm}, nil
	}
}

func (d *deployment) abi(path string) part {
	return func(c *call, account antelope.Name) (antelope.Native, error) {
		var packed []byte
		if !d.clear {
			def, err := argument.ReadABI(c.cmd, path)
			if err != nil {
				return nil, err
			}
			packed = def.Append(nil)
			if src, err := c.Source(); err != nil {
				return nil, err
			} else if src.Rules().Dialect == antelope.WireCurrent {
				if !src.IsTopi() {
					return nil, errors.New("topi cannot write an ABI's table ids and indexes, which this Wire node needs: set it with Wire's clio")
				}
				packed = wireabi.Write(packed, nil)
			}
		}
		if !d.force {
			if present, err := c.Client.RawABI(c.Context(), account); err != nil {
				return &antelope.SetABI{Account: account, ABI: packed}, d.uncompared(c, account, err)
			} else if bytes.Equal(present, packed) {
				c.Notef("Skipping set abi: the ABI of %s is already the same.", account)
				return nil, nil
			}
		}
		return &antelope.SetABI{Account: account, ABI: packed}, nil
	}
}

func setCode() *cobra.Command {
	d := new(deployment)
	return d.addFlags(transacting("code ACCOUNT [WASM]", "Set an account's code.", "ACCOUNT@active",
		func(c *call) error { return d.run(c, d.code(c.arg(1))) },
		"set code game game.wasm", "set code game --clear"))
}

func setABI() *cobra.Command {
	d := new(deployment)
	return d.addFlags(transacting("abi ACCOUNT [ABI]", "Set an account's ABI.", "ACCOUNT@active",
		func(c *call) error { return d.run(c, d.abi(c.arg(1))) },
		"set abi game game.abi"))
}

// namedAfter returns the name of a folder's own file. For a link, that may be after either name.
func namedAfter(folder, extension string) string {
	name := filepath.Base(folder) + extension
	if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
		return name
	}
	if target, err := filepath.EvalSymlinks(folder); err == nil {
		return filepath.Base(target) + extension
	}
	return name
}

func setContract() *cobra.Command {
	d := new(deployment)
	var abiFile string
	cmd := transacting("contract ACCOUNT [FOLDER] [WASM] [ABI]",
		"Set an account's code and ABI together.\n\nThe files are in FOLDER, and are named after it if left out.", "ACCOUNT@active",
		func(c *call) error {
			folder, err := filepath.Abs(c.arg(1))
			if err != nil {
				return err
			}
			inFolder := func(file, extension string) string {
				if filepath.IsAbs(file) {
					return file
				}
				return filepath.Join(c.arg(1), cmp.Or(file, namedAfter(folder, extension)))
			}
			return d.run(c, d.code(inFolder(c.arg(2), ".wasm")), d.abi(inFolder(cmp.Or(c.arg(3), abiFile), ".abi")))
		},
		"set contract game build/game", "set contract game build game.wasm game.abi")
	cmd.Flags().StringVarP(&abiFile, "abi", "a", "", "the ABI's `FILE`, in FOLDER")
	return d.addFlags(cmd)
}
