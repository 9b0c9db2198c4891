package sketched

import (
	"errors"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// Limited returns the world on a chain that offers change limits. Semicolons part
// lines such as "a allows owner ops", "b bars active" and "c unread".
func Limited(w analysis.World, text string) analysis.World {
	lines := map[antelope.Name][]string{}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' }) {
		fields := strings.Fields(line)
		lines[antelope.MustName(fields[0])] = fields[1:]
	}
	w.Index = limited{w.Index, lines}
	return w
}

type limited struct {
	analysis.Index
	lines map[antelope.Name][]string
}

func (l limited) ChangeLimit(account antelope.Name) (analysis.ChangeLimit, error) {
	return changeLimit(l.lines[account])
}

func changeLimit(fields []string) (limit analysis.ChangeLimit, err error) {
	limit.Offered = true
	switch {
	case len(fields) == 0:
	case fields[0] == "allows":
		limit.Allow, err = words.ParseNames(fields[1:])
	case fields[0] == "bars":
		limit.Disallow, err = words.ParseNames(fields[1:])
	default:
		return analysis.ChangeLimit{}, errors.New("the table cannot be read")
	}
	return limit, err
}

// SetLimit returns the limitauthchg for one line of [Limited]. "a allows" lifts the limit.
func SetLimit(line string) antelope.Action {
	fields := strings.Fields(line)
	account := antelope.MustName(fields[0])
	limit, err := changeLimit(fields[1:])
	if err != nil {
		panic(err)
	}
	data := account.Append(nil)
	for _, list := range [][]antelope.Name{limit.Allow, limit.Disallow} {
		data = append(data, byte(len(list)))
		for _, name := range list {
			data = name.Append(data)
		}
	}
	return antelope.Action{
		Account: antelope.EOSIO.System(), Name: analysis.LimitAuthChg, Data: data,
		Authorization: []antelope.Level{{Actor: account, Permission: antelope.Active}},
	}
}
