package cleos

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/signing/wallet"
)

// keosdCommands stand in for those that open and close keosd's wallets. Scripts
// have them between other lines, so they succeed, answer as cleos does, and say
// why they are not needed.
func keosdCommands() []*cobra.Command {
	say := func(line string) func(*call, wallet.Wallet) error {
		return func(c *call, _ wallet.Wallet) error {
			_, err := fmt.Fprintln(c.Out(), line)
			return err
		}
	}
	return []*cobra.Command{
		keosdCommand("open", func(c *call, w wallet.Wallet) error { return c.confirm("Opened", w) }),
		keosdCommand("lock", func(c *call, w wallet.Wallet) error { return c.confirm("Locked", w) }),
		keosdCommand("unlock", (*call).unlock),
		keosdCommand("lock_all", say("Locked All Wallets")),
		keosdCommand("stop", say("OK")),
	}
}

func keosdCommand(name string, run func(*call, wallet.Wallet) error) *cobra.Command {
	cmd := walletCommand(name, "Not needed: a wallet is open only while a command signs.", func(c *call, w wallet.Wallet) error {
		c.Notef("topi keeps no wallet open. A command that signs asks for the passphrase, or reads --password-file or TOPI_WALLET_PASSWORD.")
		return run(c, w)
	})
	cmd.Hidden, cmd.Example = true, ""
	return cmd
}

func (c *call) confirm(done string, w wallet.Wallet) error {
	if !w.Exists() {
		c.Notef("note: %v", w.Missing())
		return nil
	}
	_, err := fmt.Fprintf(c.Out(), "%s: %s\n", done, w.Name)
	return err
}

// unlock tries the passphrase if one is at hand, and never asks for it.
func (c *call) unlock(w wallet.Wallet) error {
	passphrase, err := c.pipedPassphrase()
	if passphrase == "" && err == nil {
		passphrase, err = prompt.GivenPassphrase(c.cmd)
	}
	if passphrase != "" && w.Exists() {
		_, err = w.Open(passphrase)
	}
	if err != nil {
		c.Notef("warning: %v", err)
		return nil
	}
	return c.confirm("Unlocked", w)
}
