package cleos

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// withoutValue gives what a flag of a top-level command stands for when, as cleos allows, it has no value.
var withoutValue = map[string]string{
	"wallet password":  "--password=",
	"sign private-key": "--private-key=-",
	"get header":       "--" + onlyHeader,
}

// switches matches cleos's one-letter switches of a transaction, alone or run together.
var switches = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^-[dfjsu]+$`) })

// respellFlags rewrites what follows the name of cmd, which is under top.
func respellFlags(top, cmd *cobra.Command, args []string) (out []string) {
	args = respellUnpack(cmd, args)
	names, _ := parameters(cmd)
	arguments := 0
	var list *pflag.Flag // a repeatable flag, while nothing else has followed it
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			return append(out, args[i:]...)
		}
		if !isFlag(args[i]) {
			arguments++
			if list != nil && arguments > len(names) { // as in -p alice bob
				out = append(out, "--"+list.Name)
			} else {
				list = nil
			}
			out = append(out, args[i])
			continue
		}
		list = nil
		flag := wantsValue(cmd, args[i])
		if flag == nil {
			out = append(out, args[i])
			continue
		}
		if bare := withoutValue[top.Name()+" "+flag.Name]; bare != "" && isBare(cmd, flag, args[i+1:]) {
			out = append(out, bare)
			continue
		}
		out = append(out, args[i:min(i+2, len(args))]...)
		i++
		if flag.Name == "permission" || flag.Name == "signature" {
			list = flag
		}
	}
	return out
}

func isFlag(arg string) bool { return len(arg) > 1 && arg[0] == '-' }

// lookup returns the flag that an argument such as -p or --permission names, if cmd has it.
func lookup(cmd *cobra.Command, arg string) *pflag.Flag {
	cmd.InheritedFlags() // which adds them to its own
	if name, long := strings.CutPrefix(arg, "--"); long {
		name, _, _ = strings.Cut(name, "=")
		return cmd.Flags().Lookup(name)
	}
	if len(arg) != 2 || arg[0] != '-' {
		return nil
	}
	return cmd.Flags().ShorthandLookup(arg[1:])
}

// wantsValue returns the flag, if any, that would take the next argument as its value.
func wantsValue(cmd *cobra.Command, arg string) *pflag.Flag {
	for !strings.HasPrefix(arg, "--") && len(arg) > 2 { // as in -sdp
		if first := lookup(cmd, arg[:2]); first == nil || first.NoOptDefVal == "" {
			return nil
		}
		arg = "-" + arg[2:]
	}
	if flag := lookup(cmd, arg); flag != nil && flag.NoOptDefVal == "" && !strings.Contains(arg, "=") {
		return flag
	}
	return nil
}

// isBare reports whether what follows a flag is no value for it.
func isBare(cmd *cobra.Command, flag *pflag.Flag, rest []string) bool {
	if flag.Name == "header" { // an HTTP header, unless it is get block's switch
		return cmd.Flags().Lookup(onlyHeader) != nil && (len(rest) == 0 || !strings.Contains(rest[0], ":"))
	}
	return len(rest) == 0 || lookup(cmd, rest[0]) != nil
}

// respellUnpack turns a -u that has no URL into --unpack-action-data. It does so only
// beside -d, so that a URL left out by mistake never sends anything to another node.
func respellUnpack(cmd *cobra.Command, args []string) (out []string) {
	printsOnly := slices.ContainsFunc(args, func(arg string) bool {
		return arg == "--dont-broadcast" || switches().MatchString(arg) && strings.Contains(arg, "d")
	})
	if !printsOnly || cmd.Flags().Lookup("dont-broadcast") == nil {
		return args
	}
	for i, arg := range args {
		if arg == "--" {
			return append(out, args[i:]...)
		}
		hasURL := strings.HasSuffix(arg, "u") && i+1 < len(args) && !isFlag(args[i+1])
		if !switches().MatchString(arg) || !strings.Contains(arg, "u") || hasURL {
			out = append(out, arg)
			continue
		}
		if others := strings.ReplaceAll(arg, "u", ""); others != "-" {
			out = append(out, others)
		}
		out = append(out, "--unpack-action-data")
	}
	return out
}
