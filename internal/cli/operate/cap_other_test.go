//go:build !linux || race

package operate_test

// capMemory does nothing where there is no such limit, or where the race
// detector needs many times the memory.
func capMemory() {}
