package permfile

import (
	"cmp"
	"math"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A weighted is a factor that has not been read yet.
type weighted struct {
	node   *yaml.Node
	weight uint16
}

// factors gathers a permission's "signers" and "weights".
func (p *parser) factors(place *yaml.Node, fields map[string]*yaml.Node) []weighted {
	if isNull(fields["signers"]) && isNull(fields["weights"]) {
		p.fail(place, `%s needs "signers" or "weights"`, shape(place))
	}
	if n := fields["weights"]; n != nil && resolve(n).Kind == yaml.SequenceNode {
		p.fail(n, `"weights" gives each factor a weight, as in {alice@active: 2}; a plain list goes under "signers"`)
	}
	var list []weighted
	for _, n := range p.list(fields["signers"], `keys and permissions (weights go under "weights")`) {
		list = append(list, weighted{n, 1})
	}
	for _, e := range p.entries(fields["weights"], "factors with their weights") {
		if isNull(e.value) {
			p.fail(e.key, "%s has no weight; write a colon, a space and a number after it", shape(e.key))
		}
		list = append(list, weighted{e.key, uint16(p.number(e.value, "a weight", 0, math.MaxUint16))})
	}
	return list
}

// single reads a permission that is written as one value: a factor, or M of N.
func (p *parser) single(place, n *yaml.Node) antelope.Authority {
	if p.isQuorum(n) {
		return p.quorum(n)
	}
	return p.authority(place, nil, []weighted{{n, 1}})
}

// ofFields reads the authority of a permission that is written as a mapping.
func (p *parser) ofFields(place *yaml.Node, fields map[string]*yaml.Node) antelope.Authority {
	if !p.isQuorum(fields["signers"]) {
		return p.authority(place, fields["threshold"], p.factors(place, fields))
	}
	if other := cmp.Or(fields["threshold"], fields["weights"]); other != nil {
		p.fail(other, `"signers" is written as M of N, so the permission takes neither "threshold" nor "weights"`)
	}
	return p.quorum(fields["signers"])
}

// authority builds the authority of the permission named at place.
func (p *parser) authority(place, threshold *yaml.Node, listed []weighted) antelope.Authority {
	needed := uint32(1)
	if threshold != nil {
		needed = uint32(p.number(threshold, "a threshold", 1, math.MaxUint32))
	} else if len(listed) > 1 {
		p.fail(place, `%s has %d factors, so it needs a "threshold"`, shape(place), len(listed))
	}
	factors := make([]words.Factor, len(listed))
	seen := make(map[words.Member]*yaml.Node, len(listed))
	for i, w := range listed {
		member := p.factor(w.node)
		if first := seen[member]; first != nil {
			p.fail(w.node, "%s is the same factor as %s, at line %d", shape(w.node), shape(first), first.Line)
		}
		seen[member], factors[i] = w.node, words.Factor{Member: member, Weight: w.weight}
	}
	a := words.Authority(needed, factors)
	// No action can set an empty authority, but every chain starts with some.
	if err := a.Validate(); err != nil && len(factors) > 0 {
		p.fail(place, "no chain would take the authority of %s: %v", shape(place), err)
	}
	return a
}

func (p *parser) factor(n *yaml.Node) words.Member {
	text := p.text(n, `a key, a permission such as alice@active, or a wait such as "wait 24h"`)
	if wait, isWait, err := words.ParseWait(text); isWait {
		p.check(n, err)
		return wait
	}
	if p.isQuorum(n) {
		p.fail(n, `M of N is a whole authority, so it cannot stand in a list; write it as the value of the permission or of "signers"`)
	}
	return p.signer(n, text)
}

func (p *parser) signer(n *yaml.Node, text string) words.Member {
	if !strings.Contains(text, "@") {
		return words.Member{Key: p.key(n, text)}
	}
	level := p.level(n)
	p.noteWire(level.Permission == antelope.Wire.Code())
	return words.Member{Level: level}
}

func (p *parser) seconds(n *yaml.Node, text string) uint32 {
	d, err := words.ParseDelay(text)
	p.check(n, err)
	return uint32(d / time.Second)
}
