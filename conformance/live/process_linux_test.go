//go:build live

package live

import "syscall"

// endWithTests stops a program even if the tests panic or are killed.
var endWithTests = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
