package cleos

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type privateKeys = []antelope.PrivateKey

func walletCommands() []*cobra.Command {
	commands := []*cobra.Command{walletCreate(), walletImport(), walletCreateKey(), walletKeys(), walletPrivateKeys(), walletList(), walletRemoveKey()}
	return append(commands, keosdCommands()...)
}

// walletCommand is like local, for one that works on the wallet named by -n.
func walletCommand(usage, help string, run func(*call, wallet.Wallet) error, examples ...string) *cobra.Command {
	var name string
	cmd := local(usage, help, func(c *call) error {
		dir, err := wallet.Dir()
		if err != nil {
			return err
		}
		w, err := wallet.In(dir, name)
		if err != nil {
			return err
		}
		return run(c, w)
	}, examples...)
	cmd.Flags().StringVarP(&name, "name", "n", wallet.DefaultName, "the wallet's `NAME`")
	cmd.Flags().String("password", "", "")
	_ = cmd.Flags().MarkHidden("password") // cleos has it, but it shows in the shell's history
	return cmd
}

func (c *call) passphrase(w wallet.Wallet) (string, error) {
	if !w.Exists() {
		return "", w.Missing()
	}
	if passphrase, err := c.pipedPassphrase(); passphrase != "" || err != nil {
		return passphrase, err
	}
	return prompt.Passphrase(c.cmd, w)
}

// pipedPassphrase reads a line of standard input if --password has no value, as cleos does.
func (c *call) pipedPassphrase() (string, error) {
	inline := c.cmd.Flags().Lookup("password")
	if inline == nil || !inline.Changed || inline.Value.String() != "" || term.IsTerminal(c.cmd.InOrStdin()) {
		return "", nil
	}
	line, err := bufio.NewReader(c.cmd.InOrStdin()).ReadString('\n')
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimRight(line, "\r\n"), err
}

func (c *call) updateWallet(w wallet.Wallet, change func(privateKeys) (privateKeys, error)) error {
	passphrase, err := c.passphrase(w)
	if err != nil {
		return err
	}
	return w.Update(passphrase, change)
}

// spell writes a key as cleos does, since no chain is in view.
func spell(key antelope.PublicKey) string { return antelope.EOSIO.FormatKey(key) }

func walletCreate() *cobra.Command {
	var toConsole bool
	var file string
	cmd := walletCommand("create",
		"Create a wallet.\n\nIts passphrase is that in --password-file or TOPI_WALLET_PASSWORD. With neither, you are\nasked for one, unless --to-console or --file has one made for you.",
		func(c *call, w wallet.Wallet) error {
			if w.Exists() {
				return fmt.Errorf("the wallet %s already exists, at %s", w.Name, w.Path)
			}
			passphrase, err := prompt.GivenPassphrase(c.cmd)
			made := false
			switch {
			case err != nil:
			case passphrase != "" && (toConsole || file != ""):
				c.Notef("note: the passphrase is the one you gave, so none is made or written")
			case toConsole || file != "":
				passphrase, made = "PW"+rand.Text(), true
				if file != "" {
					err = writeSecret(file, passphrase+"\n")
				}
			case passphrase == "":
				passphrase, err = c.askNewPassphrase()
			}
			if err != nil {
				return err
			}
			if err := w.Create(passphrase); err != nil {
				if made && file != "" {
					_ = os.Remove(file)
				}
				return err
			}
			fmt.Fprintf(c.Out(), "Created the wallet %s at %s\nWithout its passphrase, its keys cannot be recovered.\n", w.Name, term.Safe(w.Path))
			if made && toConsole {
				fmt.Fprintf(c.Out(), "%q\n", passphrase)
			}
			return nil
		},
		"wallet create", "wallet create -n ci --file ci-passphrase.txt")
	cmd.Flags().BoolVar(&toConsole, "to-console", false, "make up a passphrase and print it")
	cmd.Flags().StringVarP(&file, "file", "f", "", "make up a passphrase and write it to a new `FILE`")
	return cmd
}

func (c *call) askNewPassphrase() (string, error) {
	passphrase, err := prompt.Ask(c.cmd, "New passphrase: ")
	switch {
	case errors.Is(err, prompt.ErrNoTerminal):
		return "", errors.New("a wallet needs a passphrase: give --password-file or TOPI_WALLET_PASSWORD, or have one made with --to-console or --file")
	case err != nil:
		return "", err
	case passphrase == "":
		return "", errors.New("the passphrase cannot be empty")
	}
	again, err := prompt.Ask(c.cmd, "The same again: ")
	if err == nil && again != passphrase {
		err = errors.New("the two passphrases differ, so no wallet was made")
	}
	return passphrase, err
}

func walletCreateKey() *cobra.Command {
	return walletCommand("create_key [TYPE]", "Make a key in a wallet, and print its public half.\n\nTYPE is K1 (the default) or R1 or, for Wire, EM or ED.",
		func(c *call, w wallet.Wallet) error {
			types := map[string]antelope.KeyType{"": antelope.K1, "K1": antelope.K1, "R1": antelope.R1, "EM": antelope.EM, "ED": antelope.ED}
			keyType, ok := types[strings.ToUpper(c.arg(0))]
			if !ok {
				return fmt.Errorf("TYPE is K1, R1, EM or ED, not %q", c.arg(0))
			}
			key, err := antelope.GenerateKey(keyType)
			if err == nil {
				err = c.updateWallet(w, func(held privateKeys) (privateKeys, error) { return append(held, key), nil })
			}
			if err == nil {
				fmt.Fprintf(c.Out(), "Created new private key with a public key of: %q\n", spell(key.Public()))
			}
			return err
		},
		"wallet create_key", "wallet create_key R1")
}

func walletRemoveKey() *cobra.Command {
	return walletCommand("remove_key KEY", "Take a key out of a wallet, for good.\n\n'topi who --key KEY' shows what still depends on it.",
		func(c *call, w wallet.Wallet) error {
			key := read(c, 0, antelope.ParsePublicKey)
			if c.err != nil {
				return c.err
			}
			err := c.updateWallet(w, func(held privateKeys) (privateKeys, error) {
				at := slices.IndexFunc(held, func(k antelope.PrivateKey) bool { return k.Public() == key })
				if at < 0 {
					return nil, term.ExitWith(term.No, fmt.Errorf("the wallet %s does not hold %s", w.Name, spell(key)))
				}
				return slices.Delete(held, at, at+1), nil
			})
			if err == nil {
				fmt.Fprintln(c.Out(), "removed private key for:", spell(key))
			}
			return err
		},
		"wallet remove_key EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV")
}

func walletPrivateKeys() *cobra.Command {
	return walletCommand("private_keys", "Print a wallet's private keys, each after its public key.",
		func(c *call, w wallet.Wallet) error {
			passphrase, err := c.passphrase(w)
			if err != nil {
				return err
			}
			keys, err := w.Open(passphrase)
			if err != nil {
				return err
			}
			pairs := [][2]string{}
			for _, k := range keys {
				pairs = append(pairs, [2]string{spell(k.Public()), k.WIF()})
			}
			return term.JSON(c.Out(), pairs)
		},
		"wallet private_keys -n ci")
}

func allWallets() ([]wallet.Wallet, error) {
	dir, err := wallet.Dir()
	if err != nil {
		return nil, err
	}
	return wallet.List(dir)
}

func walletKeys() *cobra.Command {
	return local("keys", "List the public keys in all wallets, and those of a keosd or an ssh-agent that a flag names.",
		func(c *call) error {
			wallets, err := allWallets()
			if err != nil {
				return err
			}
			keys, err := c.KeysBeside(wallet.NewRing(wallets, c.passphrase))
			if err != nil {
				return err
			}
			return term.JSON(c.Out(), words.Each(keys, spell))
		},
		"wallet keys", "wallet keys --ssh-agent")
}

func walletList() *cobra.Command {
	return local("list", "List the wallets.\n\nThe first line gives each the * by which cleos marks one that can sign: none needs to be unlocked first.",
		func(c *call) error {
			wallets, err := allWallets()
			if err != nil {
				return err
			}
			starred := words.Each(wallets, func(w wallet.Wallet) string { return fmt.Sprintf(" %q", w.Name+" *") })
			fmt.Fprintln(c.Out(), "Wallets:"+strings.Join(starred, ""))
			return term.JSON(c.Out(), words.Each(wallets, func(w wallet.Wallet) string { return w.Name }))
		},
		"wallet list")
}
