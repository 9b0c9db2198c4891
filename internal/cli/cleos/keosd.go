package cleos

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/signing/keosd"
	"github.com/topi-auth/topi/internal/signing/wallet"
)

// A switchOfKeosd is a command that opens or closes keosd's wallets.
type switchOfKeosd struct {
	name, done string // done is cleos's answer, with %s for a wallet's name
	pass       func(*call, *keosd.Daemon, wallet.Wallet) error
}

// keosdCommands are passed on to a keosd that --wallet-url names. topi's own wallets
// need none of them. Scripts have them between other lines, so they always succeed.
func keosdCommands() []*cobra.Command {
	return []*cobra.Command{
		switchOfKeosd{"open", "Opened: %s", func(c *call, d *keosd.Daemon, w wallet.Wallet) error { return d.Open(c.Context(), w.Name) }}.command(),
		switchOfKeosd{"lock", "Locked: %s", func(c *call, d *keosd.Daemon, w wallet.Wallet) error { return d.Lock(c.Context(), w.Name) }}.command(),
		switchOfKeosd{"unlock", "Unlocked: %s", (*call).unlockKeosd}.command(),
		switchOfKeosd{"lock_all", "Locked All Wallets", func(c *call, d *keosd.Daemon, _ wallet.Wallet) error { return d.LockAll(c.Context()) }}.command(),
		switchOfKeosd{"stop", "OK", func(*call, *keosd.Daemon, wallet.Wallet) error { return errors.New("topi stops no keosd") }}.command(),
	}
}

func (s switchOfKeosd) command() *cobra.Command {
	cmd := walletCommand(s.name, "For the keosd at --wallet-url. topi's own wallet is open only while a command signs.", s.run)
	cmd.Hidden, cmd.Example = true, ""
	return cmd
}

func (s switchOfKeosd) run(c *call, w wallet.Wallet) error {
	var err error
	if daemon := c.Keosd(); daemon != nil {
		if err = s.pass(c, daemon, w); err != nil {
			err = fmt.Errorf("warning: %s is as it was: %w", daemon, err)
		}
	} else {
		err = s.standIn(c, w)
	}
	if err != nil {
		c.Notef("%v", err)
		return nil
	}
	_, err = fmt.Fprintln(c.Out(), strings.Replace(s.done, "%s", w.Name, 1))
	return err
}

func (s switchOfKeosd) standIn(c *call, w wallet.Wallet) error {
	c.Notef("topi keeps no wallet open. A command that signs asks for the passphrase, or reads --password-file or TOPI_WALLET_PASSWORD.")
	if strings.Contains(s.done, "%s") && !w.Exists() {
		return fmt.Errorf("note: %w", w.Missing())
	}
	if s.name != "unlock" {
		return nil
	}
	passphrase, err := c.passphraseAtHand()
	if passphrase != "" {
		_, err = w.Open(passphrase)
	}
	if err != nil {
		return fmt.Errorf("warning: %w", err)
	}
	return nil
}

// passphraseAtHand returns "" rather than ask.
func (c *call) passphraseAtHand() (string, error) {
	if passphrase, err := c.pipedPassphrase(); passphrase != "" || err != nil {
		return passphrase, err
	}
	return prompt.GivenPassphrase(c.cmd)
}

// unlockKeosd never passes on TOPI_WALLET_PASSWORD, which is that of topi's own wallet.
func (c *call) unlockKeosd(daemon *keosd.Daemon, w wallet.Wallet) error {
	read := c.keosdPassword
	if inline, _ := c.cmd.Flags().GetString("password"); inline != "" || c.cmd.Flags().Changed("password-file") {
		read = c.passphraseAtHand
	}
	password, err := read()
	if err != nil {
		return err
	}
	return daemon.Unlock(c.Context(), w.Name, password)
}
