package send

import (
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// CommandLine writes a command for the user to run against the same node. The
// arguments must already be quoted for a shell.
func (s *Session) CommandLine(args ...string) string {
	line := "topi "
	if s.cmd.Flags().Changed("url") {
		line += "-u " + words.Quote(s.Client.URL()) + " "
	}
	return line + strings.Join(args, " ")
}

// mendEdit gives the commands that get round a refused edit, if there are any.
func (s *Session) mendEdit(err error) string {
	refusal, ok := errors.AsType[*authz.Refusal](err)
	if !ok {
		return ""
	}
	account, _ := s.source.Account(refusal.Level.Actor)
	switch p := account.Permission(refusal.Level.Permission); {
	case p == nil:
	case refusal.Reason == authz.DeletesDeclared:
		return fmt.Sprintf("Give -p %s@%s in place of -p %s.", account.Name, p.Parent, refusal.Level)
	case refusal.Reason == authz.InUse:
		return "To delete it with all that rests on it, in this order:\n  " + strings.Join(s.deletions(account, refusal.Level.Permission), "\n  ")
	case refusal.Reason == authz.ParentChanged:
		return fmt.Sprintf("To keep it where it is, leave PARENT out. To move it with its links and children, run\n"+
			"'topi export %s > FILE', change its parent there, and run 'topi apply FILE'.", account.Name)
	}
	return ""
}

// deletions removes a permission's children, then its links, then itself.
func (s *Session) deletions(a *authz.Account, name antelope.Name) (commands []string) {
	for _, p := range a.Permissions {
		if p.Parent == name {
			commands = append(commands, s.deletions(a, p.Name)...)
		}
	}
	as := ""
	if !a.Covers(antelope.Active, name) {
		as = fmt.Sprintf(" -p %s@owner", a.Name)
	}
	for _, l := range a.Links {
		if l.Permission == name {
			commands = append(commands, s.CommandLine("set action permission", a.Name.String(), l.Contract.String(), words.Quote(l.Action.String()), "NULL"+as))
		}
	}
	return append(commands, s.CommandLine("set account permission", a.Name.String(), name.String(), "NULL"+as))
}
