//go:build !race

package operate_test

import "syscall"

// capMemory makes the kernel refuse this process more than 512 MiB of writable
// memory, which the Go runtime does not survive.
func capMemory() {
	const most = 512 << 20
	if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: most, Max: most}); err != nil {
		panic(err)
	}
}
