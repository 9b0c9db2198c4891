// Topi runs a chain of EOSIO/Antelope accounts and permissions, and answers
// questions about them. Run "topi help" for the commands.
package main

import (
	"net/http"
	"os"

	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/limits"
)

func main() {
	// Requests to a node go in bursts, and Go would keep only two of their connections.
	http.DefaultTransport.(*http.Transport).MaxIdleConnsPerHost = limits.ForkParallel + limits.FetchParallel
	os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
