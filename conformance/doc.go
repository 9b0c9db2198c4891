// Package conformance checks topi against what real nodes answered. It holds
// only recordings and their tests; README.md is the manual.
package conformance
