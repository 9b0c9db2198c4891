package web

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/limits"
)

type keyPage struct {
	Name, Modern, Legacy string
	Reach                *control.Reach
	Alone, WithOthers    powers
	Takeovers            []control.Takeover
	MoreTakeovers        int
}

type powers struct {
	List []power
	More int
}

type power struct {
	Permission analysis.Ref
	Way        way
	Links      []link
}

func key(v *visit) error {
	k, err := v.Source.ParseKey(v.r.PathValue("key"))
	if err != nil {
		return err
	}
	reach, err := control.Reverse(v.Source.World(), k)
	if err != nil {
		return err
	}
	p := keyPage{
		Name: v.Source.KeyName(k), Modern: k.String(), Legacy: v.dialect().FormatKey(k), Reach: reach,
		Alone: v.powers(k, reach.Alone), WithOthers: v.powers(k, reach.WithOthers),
	}
	p.Takeovers, p.MoreTakeovers = firstOf(reach.Takeovers, limits.PageNames)
	return render(v, "key", "Key "+v.keyWord(k).Text, p)
}

func (v *visit) powers(k antelope.PublicKey, all []control.Power) (out powers) {
	all, out.More = firstOf(all, limits.PageNames)
	for _, p := range all {
		if slices.Contains(p.Way.Keys, k) { // it signs alone, and needs no mention
			p.Way.Keys, p.Way.Have = nil, p.Way.Keys
		}
		shown := power{Permission: p.Permission, Way: v.way(p.Way, p.Permission.Level)}
		for _, l := range p.Links {
			shown.Links = append(shown.Links, v.link(p.Permission.Actor, l))
		}
		out.List = append(out.List, shown)
	}
	return out
}
