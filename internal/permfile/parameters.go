package permfile

import (
	"math"
	"strconv"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/internal/parameters"
)

// The fields of "parameters". The first three are nodeos's.
const (
	authorityDepthField = "max_authority_depth"
	inlineDepthField    = "max_inline_action_depth"
	longestDelayField   = "max_transaction_delay"
	noDelaysField       = "no_delays"
)

func (p *parser) readParameters(n *yaml.Node) {
	fields := p.fields(n, "the chain's parameters", []string{authorityDepthField, inlineDepthField, longestDelayField, noDelaysField})
	k := &p.file.Parameters
	if v := fields[authorityDepthField]; v != nil {
		k.AuthorityDepth = new(uint16(p.number(v, "a depth", 1, math.MaxUint16)))
	}
	if v := fields[inlineDepthField]; v != nil {
		k.InlineDepth = new(uint16(p.number(v, "a depth", 0, math.MaxUint16)))
	}
	if v := fields[longestDelayField]; v != nil {
		k.LongestDelaySec = new(uint32(p.number(v, "seconds", 0, math.MaxUint32)))
	}
	if v := fields[noDelaysField]; v != nil {
		k.NoDelays = new(p.flag(v))
	}
}

func parametersNode(k parameters.Known) *yaml.Node {
	n := mappingNode()
	if k.AuthorityDepth != nil {
		put(n, authorityDepthField, numberNode(*k.AuthorityDepth))
	}
	if k.InlineDepth != nil {
		put(n, inlineDepthField, numberNode(*k.InlineDepth))
	}
	if k.LongestDelaySec != nil {
		put(n, longestDelayField, numberNode(*k.LongestDelaySec))
	}
	if k.NoDelays != nil {
		put(n, noDelaysField, bareNode(strconv.FormatBool(*k.NoDelays)))
	}
	return n
}
