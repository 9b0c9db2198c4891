package cleos

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/cli/argument"
)

func createKey() *cobra.Command {
	var r1, toConsole bool
	var file string
	cmd := local("key", "Make a key pair.\n\nTo make one that never leaves the wallet, use 'topi wallet create_key'.",
		func(c *call) error {
			if !toConsole && file == "" {
				return errors.New("say where the private key goes: --to-console or --file FILE")
			}
			key, err := antelope.GenerateKey(map[bool]antelope.KeyType{false: antelope.K1, true: antelope.R1}[r1])
			if err != nil {
				return err
			}
			text := fmt.Sprintf("Public key: %s\n", antelope.EOSIO.FormatKey(key.Public()))
			pair := fmt.Sprintf("Private key: %s\n%s", key.WIF(), text)
			if file != "" {
				if err := writeSecret(file, pair); err != nil {
					return err
				}
			}
			if toConsole {
				text = pair
			}
			_, err = io.WriteString(c.Out(), text)
			return err
		},
		"create key --to-console", "create key --r1 --file key.txt")
	cmd.Flags().BoolVar(&r1, "r1", false, "use the R1 curve in place of K1")
	cmd.Flags().BoolVar(&toConsole, "to-console", false, "print the private key")
	cmd.Flags().StringVarP(&file, "file", "f", "", "write the pair to a new `FILE` that only you can read")
	return cmd
}

// writeSecret never replaces a file: it could hold the only copy of another secret.
func writeSecret(path, text string) error {
	err := atomicfile.Options{Private: true, New: true}.Save(path, []byte(text))
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists, and is left as it is: name a new file", path)
	}
	return err
}

const authoritiesHelp = "OWNER and ACTIVE are each a public key, an actor@permission, M of N, or an authority as JSON\n" +
	"or in a file. ACTIVE is the same as OWNER if left out.\n\n" + argument.QuorumHelp + "\n"

// newAccount reads the arguments CREATOR NAME OWNER [ACTIVE].
func (c *call) newAccount() *antelope.NewAccount {
	v := &antelope.NewAccount{Creator: c.name(0), Name: c.name(1), Owner: c.authority(2)}
	v.Active = v.Owner
	if c.arg(3) != "" {
		v.Active = c.authority(3)
	}
	return v
}

func createAccount() *cobra.Command {
	return transacting("account CREATOR NAME OWNER [ACTIVE]",
		"Create an account.\n\n"+authoritiesHelp+"\nOn a chain that sells RAM, use 'topi system newaccount'.",
		"CREATOR@active",
		func(c *call) error {
			v := c.newAccount()
			return c.runNative(v.Creator, v)
		},
		"create account eosio alice EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV",
		"create account eosio team alice@owner alice@active",
		"create account eosio treasury '4 of alice, bob, carol, dave, erin' '3 of alice, bob, carol, dave, erin'")
}
