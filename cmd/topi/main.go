// Topi runs a chain of EOSIO/Antelope accounts and permissions, and answers
// questions about them. Run "topi help" for the commands.
package main

import (
	"os"

	"github.com/topi-auth/topi/internal/cli"
)

func main() { os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
