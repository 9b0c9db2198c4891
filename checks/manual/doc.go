// Package manual has only tests, which keep the Markdown pages true: their
// commands print what they show, their links resolve, and their limits are
// those of the code.
package manual
