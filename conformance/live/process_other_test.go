//go:build live && !linux

package live

import "syscall"

// Only Linux can tie a program's life to that of the tests.
var endWithTests *syscall.SysProcAttr
