package cleos

import (
	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// complete goes by the name of the argument being typed.
func complete(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	names, _ := parameters(cmd)
	if len(args) >= len(names) {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var list func(*send.Session) []string
	switch names[len(args)] {
	case "AUTHORITY", "OWNER", "ACTIVE", "TRANSACTION", "DATA", "FOLDER", "WASM", "ABI", "REQUESTED", "DECLARED":
		return nil, cobra.ShellCompDirectiveDefault
	case "LEVEL":
		return send.CompleteLevel(cmd, typed), cobra.ShellCompDirectiveNoFileComp
	case "ACCOUNT", "CONTRACT", "CREATOR", "SENDER", "PAYER", "RECEIVER", "RECIPIENT", "PROPOSER", "CANCELER", "EXECUTER":
		list = func(s *send.Session) []string { return s.AccountNames(typed) }
	case "PERMISSION", "PARENT":
		list = func(s *send.Session) []string { return s.PermissionNames(args[0], "") }
	case "ACTION":
		list = func(s *send.Session) []string { return abiNames(s, args[len(args)-1], false) }
	case "TABLE":
		list = func(s *send.Session) []string { return abiNames(s, args[0], true) }
	case "PROPOSAL":
		list = func(s *send.Session) []string { return proposalNames(s, args[0]) }
	default:
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return send.Complete(cmd, typed, list), cobra.ShellCompDirectiveNoFileComp
}

// abiNames lists a contract's tables, or else its actions.
func abiNames(s *send.Session, contract string, tables bool) []string {
	name, _ := antelope.ParseName(contract)
	switch def, _ := s.Client.ABI(s.Context(), name); {
	case def == nil:
		return nil
	case tables:
		return words.Each(def.Tables, func(t abi.Table) string { return t.Name.String() })
	default:
		return words.Each(def.Actions, func(a abi.Action) string { return a.Name.String() })
	}
}

func proposalNames(s *send.Session, proposer string) (names []string) {
	name, _ := antelope.ParseName(proposer)
	if d, err := s.Dialect(); err == nil {
		for p, err := range (proposals.Reader{Client: s.Client, Dialect: d}).By(s.Context(), name) {
			if err != nil {
				break
			}
			names = append(names, p.Name.String())
		}
	}
	return names
}
