package topiapi

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

func check(src *source.Source, p question.Check) (reply, error) {
	return asJSON(p.Run(src, question.Options{}))
}

func simulate(src *source.Source, p question.Simulation) (reply, error) {
	return asJSON(p.Run(src, rehearsal.Options{}))
}

type whoParams struct {
	question.Who
	Key string `json:"key"` // asks the reverse
}

func whoCanSign(src *source.Source, p whoParams) (reply, error) {
	if p.Limit > limits.WhoWays {
		return reply{}, fmt.Errorf("a request may list up to %d ways; the command has no such limit", limits.WhoWays)
	}
	if p.Key == "" {
		return asJSON(p.Run(src))
	}
	if p.Permission+p.Action+p.ChainID != "" || len(p.Transaction)+len(p.Have) > 0 || p.Limit != 0 {
		return reply{}, errors.New(`"key" asks what one key can do anywhere, and takes nothing else; to ask who must sign besides it, use "have"`)
	}
	key, err := src.ParseKey(p.Key)
	if err != nil {
		return reply{}, err
	}
	return asJSON(control.Reverse(src.World(), key))
}

type auditParams struct {
	Accounts []string `json:"accounts"` // none: all
}

func auditAccounts(src *source.Source, p auditParams) (reply, error) {
	names, err := words.ParseNames(words.Split(p.Accounts...))
	if err == nil && len(names) == 0 {
		names, err = src.Names(0, limits.AuditRequestAccounts+1)
	}
	if err != nil {
		return reply{}, err
	}
	if len(names) > limits.AuditRequestAccounts {
		return reply{}, fmt.Errorf(`a request may audit up to %d accounts: name some under "accounts", or use the command`, limits.AuditRequestAccounts)
	}
	return asJSON(audit.Run(src.World(), audit.Options{Accounts: names}))
}

type graphParams struct {
	question.Graph
	Format string `json:"format"` // a picture's, or "json"; svg by default
}

func drawWith(png diagram.Rasterizer) func(*source.Source, graphParams) (reply, error) {
	return func(src *source.Source, p graphParams) (reply, error) {
		if p.Format == "json" {
			return asJSON(p.Run(src, question.Options{}))
		}
		format, err := diagram.ParseFormat(cmp.Or(p.Format, string(diagram.SVG)))
		if err != nil {
			return reply{}, err
		}
		d, err := p.Run(src, question.Options{ForPeople: true})
		if err != nil {
			return reply{}, err
		}
		picture, err := d.Draw(format, png)
		return reply{format.MediaType(), picture}, err
	}
}

func chain(src *source.Source, _ struct{}) (reply, error) {
	described := source.ReplyFor(src.ID(), src.Rules())
	described.Impersonates = src.Impersonates()
	return asJSON(described, nil)
}

func accounts(src *source.Source, p source.NamesRequest) (reply, error) {
	if p.Limit < 0 {
		return reply{}, errors.New("the limit cannot be negative")
	}
	limit := min(cmp.Or(p.Limit, limits.AccountNamesPage), limits.AccountNamesPage)
	names, err := src.Names(p.From, limit+1)
	page := source.NamesPage{Accounts: append([]antelope.Name{}, names...)}
	if len(names) > limit {
		page.Accounts, page.More = names[:limit], names[limit]
	}
	return asJSON(page, err)
}
