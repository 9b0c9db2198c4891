package cleos

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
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
		return errors.New("--clear takes no files")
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
		return nil
	}
	c.flags.Compression = cmp.Or(c.flags.Compression, "zlib")
	return c.runNative(account, actions...)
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
				return nil, c.Failed(err)
			} else if present == hash {
				c.Notef("The code of %s is already the same, so it is not set.", account)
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
				return nil, c.Failed(err)
			} else if bytes.Equal(present, packed) {
				c.Notef("The ABI of %s is already the same, so it is not set.", account)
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
				return filepath.Join(c.arg(1), cmp.Or(file, filepath.Base(folder)+extension))
			}
			return d.run(c, d.code(inFolder(c.arg(2), ".wasm")), d.abi(inFolder(cmp.Or(c.arg(3), abiFile), ".abi")))
		},
		"set contract game build/game", "set contract game build game.wasm game.abi")
	cmd.Flags().StringVarP(&abiFile, "abi", "a", "", "the ABI's `FILE`, in FOLDER")
	return d.addFlags(cmd)
}
