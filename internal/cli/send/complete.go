package send

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// completionTimeout keeps a slow node from holding up the Tab key.
const completionTimeout = 2 * time.Second

// Complete returns the words from list that start with typed. It says nothing
// if the node does not answer soon.
func Complete(cmd *cobra.Command, typed string, list func(*Session) []string) (found []string) {
	ctx, cancel := context.WithTimeout(context.Background(), completionTimeout)
	defer cancel()
	cmd.SetContext(ctx)
	if s, err := Connect(cmd); err == nil {
		for _, word := range list(s) {
			if strings.HasPrefix(word, typed) {
				found = append(found, word)
			}
		}
	}
	return found
}

// AccountNames lists some accounts from prefix on. Only a topi server can.
func (s *Session) AccountNames(prefix string) []string {
	start, notName := antelope.ParseName(strings.TrimRight(prefix, "."))
	src, err := s.Source()
	if notName != nil || err != nil {
		return nil
	}
	names, _ := src.Names(start, 200)
	return words.Each(names, antelope.Name.String)
}

// PermissionNames lists an account's permissions, each after prefix.
func (s *Session) PermissionNames(account, prefix string) (found []string) {
	name, _ := antelope.ParseName(account)
	if a, err := s.Client.Account(s.Context(), name); err == nil {
		for _, p := range a.Permissions {
			found = append(found, prefix+p.Name.String())
		}
	}
	return found
}

// CompleteLevel completes an account and then, after "@", its permission.
func CompleteLevel(cmd *cobra.Command, typed string) []string {
	return Complete(cmd, typed, func(s *Session) []string {
		if actor, _, ok := strings.Cut(typed, "@"); ok {
			return s.PermissionNames(actor, actor+"@")
		}
		return s.AccountNames(typed)
	})
}
