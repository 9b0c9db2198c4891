package report

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// An Edit says what became of a line of an authority.
type Edit string

// The edits. The page's style sheet knows them by these names.
const (
	Added   Edit = "added"
	Removed Edit = "removed"
	Changed Edit = "changed"
)

// A DiffLine is one difference between two authorities.
type DiffLine struct {
	Edit   Edit
	Member *words.Member // nil for the threshold
	Text   string        // the number, or the numbers before and after
}

// AuthorityDiff lists the threshold and the factors that differ. before is nil for a new permission.
func AuthorityDiff(before *antelope.Authority, after antelope.Authority) []DiffLine {
	var lines []DiffLine
	if before == nil {
		lines, before = append(lines, DiffLine{Added, nil, fmt.Sprint(after.Threshold)}), &antelope.Authority{}
	} else if before.Threshold != after.Threshold {
		lines = append(lines, DiffLine{Changed, nil, fmt.Sprintf("%d → %d", before.Threshold, after.Threshold)})
	}
	was, is := weights(*before), weights(after)
	for _, f := range words.Factors(*before) {
		if _, kept := is[f.Member]; !kept {
			lines = append(lines, DiffLine{Removed, &f.Member, fmt.Sprintf("weight %d", f.Weight)})
		}
	}
	for _, f := range words.Factors(after) {
		if weight, kept := was[f.Member]; !kept {
			lines = append(lines, DiffLine{Added, &f.Member, fmt.Sprintf("weight %d", f.Weight)})
		} else if weight != f.Weight {
			lines = append(lines, DiffLine{Changed, &f.Member, fmt.Sprintf("weight %d → %d", weight, f.Weight)})
		}
	}
	return lines
}

// KeyInFull spells a key that is given or denied power: by its value, after any
// name, since a name that is trusted can be put on any key.
func KeyInFull(src *source.Source, key antelope.PublicKey) string {
	if name := src.KeyName(key); name != "" {
		return fmt.Sprintf("%s (%s)", term.Safe(name), src.SpellKey(key))
	}
	return term.Safe(src.SpellKey(key))
}

func weights(a antelope.Authority) map[words.Member]uint16 {
	byMember := map[words.Member]uint16{}
	for _, f := range words.Factors(a) {
		byMember[f.Member] = f.Weight
	}
	return byMember
}
