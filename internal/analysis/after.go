package analysis

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// After is like [World.With], and its searches for an actor's dependants and for privilege find these accounts too.
func (w World) After(accounts ...*authz.Account) World {
	w = w.With(accounts...)
	e := editedIndex{Index: w.Index, naming: map[antelope.Name][]antelope.Name{}}
	for _, a := range accounts {
		for _, member := range w.Members(antelope.Level{Actor: a.Name}) {
			e.naming[member.Actor] = append(e.naming[member.Actor], a.Name)
		}
		if a.Privileged {
			e.privileged = append(e.privileged, a.Name)
		}
	}
	w.Index = e
	return w
}

// An editedIndex only adds names. Whoever searches reads the accounts that it finds.
type editedIndex struct {
	Index
	naming     map[antelope.Name][]antelope.Name
	privileged []antelope.Name
}

func (e editedIndex) ByActor(actor antelope.Name) ([]antelope.Name, error) {
	names, err := e.Index.ByActor(actor)
	return Distinct(slices.Concat(names, e.naming[actor])), err
}

func (e editedIndex) Privileged() ([]antelope.Name, bool) {
	names, all := e.Index.Privileged()
	return Distinct(slices.Concat(names, e.privileged)), all
}

// WithContracts returns the world in which these accounts have code, or have none.
func (w World) WithContracts(hasCode map[antelope.Name]bool) World {
	w.Index = otherContracts{w.Index, hasCode}
	return w
}

type otherContracts struct {
	Index
	hasCode map[antelope.Name]bool
}

func (o otherContracts) HasCode(name antelope.Name) (bool, error) {
	if has, ok := o.hasCode[name]; ok {
		return has, nil
	}
	return o.Index.HasCode(name)
}
