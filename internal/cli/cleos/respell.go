package cleos

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// ours marks the top-level commands of this package.
const ours = "cleos"

const notTraced = "requests are not printed"

// idleFlags are cleos's global flags that change nothing here, each with the reason.
var idleFlags = map[string]string{
	"-n":               "certificates are always verified",
	"--no-verify":      "certificates are always verified",
	"--print-request":  notTraced,
	"--print-response": notTraced,
	"--http-verbose":   notTraced,
	"--http-trace":     notTraced,
}

// Respell rewrites what cleos's parser takes and ours does not: its flags before
// the command, flags whose value may be left out or be several, and -u after the
// command. Any other command line is returned as it is. Flags that do nothing are noted on w.
func Respell(root *cobra.Command, args []string, w io.Writer) []string {
	global, idle, rest := leadingFlags(args)
	if len(rest) == 0 {
		return args
	}
	top, _, _ := root.Find(rest[:1])
	if top.Annotations[ours] == "" {
		return args
	}
	for _, name := range idle {
		fmt.Fprintf(w, "note: %s does nothing: %s\n", name, idleFlags[name])
	}
	cmd, depth := top, 1
	for ; depth < len(rest); depth++ {
		sub, _, _ := cmd.Find(rest[depth : depth+1])
		if sub == cmd {
			break
		}
		cmd = sub
	}
	if cmd.HasSubCommands() { // flags stand among the command's words, as only we allow
		return slices.Concat(rest[:1], global, rest[1:])
	}
	return slices.Concat(rest[:depth], global, respellFlags(top, cmd, rest[depth:]))
}

// leadingFlags reads cleos's flags before the command. It stops at any other.
func leadingFlags(args []string) (global, idle, rest []string) {
	for len(args) > 0 {
		name, value, joined := strings.Cut(args[0], "=")
		size := 1
		switch name {
		case "-u", "--url", "-r", "--header", "--abi-file", "--password-file", "--wallet-url":
			if !joined && len(args) == 1 {
				return nil, nil, nil
			}
			if !joined {
				value, size = args[1], 2
			}
			if long := map[string]string{"-u": "--url", "-r": "--header"}[name]; long != "" {
				name = long
			}
			global = append(global, name+"="+value)
		case "-v", "--verbose", "--no-auto-keosd", "--ssh-agent":
			global = append(global, args[0])
		default:
			if idleFlags[name] == "" {
				return global, idle, args
			}
		}
		if idleFlags[name] != "" {
			idle = append(idle, name)
		}
		args = args[size:]
	}
	return global, idle, nil
}
