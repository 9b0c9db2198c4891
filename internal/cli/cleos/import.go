package cleos

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/signing/keosd"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
)

func walletImport() *cobra.Command {
	var value string
	cmd := walletCommand("import [FILE]",
		"Put private keys in a wallet.\n\n"+
			"They are read from a prompt, or from standard input or FILE, one to a line. FILE may also be\n"+
			"a wallet of keosd, whose password is then asked for, or read from standard input.",
		func(c *call, w wallet.Wallet) error {
			if !w.Exists() {
				return w.Missing()
			}
			keys, err := c.keysToImport(value)
			if err != nil {
				return err
			}
			return c.importKeys(w, keys)
		},
		"wallet import", "wallet import < key.txt", "wallet import ~/eosio-wallet/default.wallet")
	cmd.Flags().StringVar(&value, "private-key", "-", "take this `KEY`, which leaves it in the shell's history")
	cmd.Flags().Lookup("private-key").NoOptDefVal = "-"
	return cmd
}

// keysToImport takes the argument for a key unless it is a file: in cleos the flag's value is optional, so it may arrive there.
func (c *call) keysToImport(flag string) (privateKeys, error) {
	path := c.arg(0)
	_, noFile := os.Stat(path)
	switch {
	case path == "":
		return prompt.PrivateKeys(c.cmd, flag)
	case noFile != nil && !strings.ContainsAny(path, `./\`):
		return prompt.PrivateKeys(c.cmd, path)
	}
	text, err := input.File(path, nil)
	if err != nil {
		return nil, err
	}
	read := prompt.ParsePrivateKeys
	if keosd.IsFile(text) {
		read = c.openKeosdWallet
	}
	keys, err := read(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return keys, nil
}

func (c *call) openKeosdWallet(text []byte) (privateKeys, error) {
	file, err := keosd.ReadFile(text)
	if err != nil {
		return nil, err
	}
	password, err := c.keosdPassword()
	if err != nil {
		return nil, err
	}
	keys, err := file.Keys(password)
	if err == nil && len(keys) == 0 {
		err = errors.New("it holds no keys")
	}
	return keys, err
}

// keosdPassword takes the password as cleos printed it too, in quotes and below other lines.
func (c *call) keosdPassword() (text string, err error) {
	if term.IsTerminal(c.cmd.InOrStdin()) {
		text, err = prompt.Ask(c.cmd, "Password of the keosd wallet: ")
	} else {
		var piped []byte
		piped, err = input.File("-", c.cmd.InOrStdin())
		text = string(piped)
	}
	text = strings.TrimSpace(text)
	if text = strings.Trim(text[strings.LastIndex(text, "\n")+1:], ` "`); text == "" && err == nil {
		err = errors.New("give the password of this keosd wallet, on a terminal or on standard input")
	}
	return text, err
}

func (c *call) importKeys(w wallet.Wallet, keys privateKeys) error {
	var report strings.Builder
	err := c.updateWallet(w, func(held privateKeys) (privateKeys, error) {
		has := map[antelope.PublicKey]bool{}
		for _, k := range held {
			has[k.Public()] = true
		}
		for _, k := range keys {
			if has[k.Public()] {
				fmt.Fprintln(&report, "already in the wallet:", spell(k.Public()))
				continue
			}
			held, has[k.Public()] = append(held, k), true
			fmt.Fprintln(&report, "imported private key for:", spell(k.Public()))
		}
		return held, nil
	})
	if err == nil {
		fmt.Fprint(c.Out(), report.String())
	}
	return err
}
