package fileplan

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
)

// SubstitutedKey is the warning that a name stands for another key than it does in the source.
const SubstitutedKey impact.Kind = "substituted-key"

// substitutions warns of each new key that has a name by which the source knows another.
func (t *Target) substitutions(p *plan.Plan) (warnings []impact.Alert) {
	names := map[antelope.PublicKey][]string{}
	for _, k := range t.file.Keys {
		names[k.Public] = append(names[k.Public], k.Name)
	}
	for _, d := range p.Differences {
		if d.After == nil {
			continue
		}
		for _, f := range d.After.Authority.Keys {
			for _, name := range names[f.Key] {
				if was, known := t.base.NamedKey(name); known && was != f.Key {
					warnings = append(warnings, impact.Alert{
						Kind: SubstitutedKey, Permission: analysis.Ref{Level: antelope.Level{Actor: d.Account, Permission: d.After.Name}},
						Message: fmt.Sprintf("The name %s stands for a DIFFERENT KEY: it was %s, and is now %s.", name, t.Source.SpellKey(was), t.Source.SpellKey(f.Key)),
						Remedy:  "Have its holder confirm the new key, and not through this file.",
					})
				}
			}
			delete(names, f.Key)
		}
	}
	return warnings
}

// halfReplaced notes each key that was replaced in only one of an export's two spellings.
func (t *Target) halfReplaced() (notes []string) {
	for _, k := range t.file.Miscommented {
		notes = append(notes, fmt.Sprintf("The comment beside the key %s spells a DIFFERENT KEY. Only the value counts, which is %s. "+
			"If you meant to replace the key, replace that; otherwise delete the comment.", k.Name, t.Source.SpellKey(k.Public)))
	}
	return notes
}
