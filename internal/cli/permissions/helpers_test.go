package permissions

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

// topi runs a command, and returns its exit code and all that it printed.
func topi(stdin io.Reader, args ...string) (int, string) {
	var out strings.Builder
	root := &cobra.Command{Use: "topi", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(Commands()...)
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(&out)
	root.SetErr(&out)
	code, err := term.Status(root.Execute())
	if err != nil {
		out.WriteString(err.Error())
	}
	return code, out.String()
}

func noWallet(t *testing.T) { t.Setenv("TOPI_HOME", t.TempDir()) }

// front stands before a chain, and passes on a transaction only if allow says so.
func front(chain *topitest.Chain, allow func() bool) *httptest.Server {
	proxy := testkit.Proxy(chain.URL())
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "send_transaction") && !allow() {
			http.Error(w, "out of order", http.StatusBadGateway)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
}
