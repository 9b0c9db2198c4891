//go:build integration

package cli_test

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// These stories need OpenSSH's programs.
func TestIntegrationScripts(t *testing.T) { testscript.Run(t, stories(t, "integration")) }
