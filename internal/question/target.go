package question

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/permfile/filetest"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
)

// A Target is what a permission file is planned against.
type Target struct {
	Source *source.Source
	// Development is set for a chain on this machine whose system account anyone can sign for.
	Development bool
}

// NewTarget refuses a chain that the file is not meant for. node is nil for saved accounts.
func NewTarget(ctx context.Context, src *source.Source, node *client.Client, file *permfile.File) (*Target, error) {
	t := &Target{Source: src}
	if node == nil {
		return t, nil
	}
	info, err := node.Info(ctx)
	if err != nil {
		return nil, err
	}
	dialect := src.Chain().Dialect
	system := antelope.Level{Actor: dialect.System(), Permission: antelope.Active}
	t.Development = publicchain.IsDevelopment(node.URL(), info.ChainID) &&
		src.Checker().CheckLevel(system, authz.Evidence{Keys: []antelope.PublicKey{antelope.DevelopmentKey().Public()}}) == nil

	if file.DialectOr(dialect).System() != dialect.System() {
		return nil, fmt.Errorf("the file is in the %s dialect, and %s in the %s dialect", file.Dialect, node.URL(), dialect)
	}
	if t.Development {
		return t, nil
	}
	if file.Chain != (antelope.Checksum256{}) && file.Chain != info.ChainID {
		return nil, fmt.Errorf("the file is for the chain %s, and %s serves %s", publicchain.Name(file.Chain), node.URL(), publicchain.Name(info.ChainID))
	}
	if keys := file.Throwaways(); len(keys) > 0 {
		return nil, fmt.Errorf("anyone can sign with a throw-away key, and %s is not a development chain\nGive each a public key under \"keys\": %s",
			node.URL(), keyNames(keys))
	}
	return t, nil
}

func keyNames(keys []permfile.Key) string {
	const most = 8
	var names []string
	for _, k := range keys[:min(len(keys), most)] {
		names = append(names, k.Name)
	}
	if len(keys) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

// Plan is [plan.Make] with notes on the file's tests, and on the kind of chain that the target is.
func (t *Target) Plan(file *permfile.File, o plan.Options) (*plan.Plan, error) {
	p, err := plan.Make(t.Source, file, o)
	if err != nil || len(p.Differences) == 0 {
		return p, err
	}
	if tests, err := filetest.Run(file, t.Source.Checker()); err != nil {
		p.Notes = append(p.Notes, "The file's tests cannot run: "+err.Error())
	} else if i := slices.IndexFunc(tests.Results, func(r filetest.Result) bool { return r.Status == filetest.Failed }); i >= 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("The file's test at line %d would fail on this chain after the change; see 'topi test'.", tests.Results[i].Line))
	}
	if t.Development {
		return p, nil
	}
	if len(file.Throwaways()) > 0 {
		p.Notes = append(p.Notes, "The file has throw-away keys, so it can be applied only to a development chain.")
	}
	if slices.ContainsFunc(p.Differences, func(d plan.Difference) bool { return d.Change == plan.CreateAccount }) {
		p.Notes = append(p.Notes, "A plan buys no RAM. On a chain that sells it, create the new accounts first.")
	}
	return p, nil
}
