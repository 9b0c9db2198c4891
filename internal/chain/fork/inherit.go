package fork

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/remote"
)

// facts are upstream's answers about the whole chain.
type facts struct {
	head     *remote.Head
	config   remote.Configuration
	features []remote.Feature
	schedule remote.Schedule
	symbol   antelope.Symbol // of the RAM market; zero if there is none
}

// readFacts asks for all of them at once. The head and the RAM market never stand still, so they are not rechecked.
func (o *origin) readFacts() (f facts, _ error) {
	var errs [4]error
	together(
		func() { f.head, errs[0] = remote.Info().Answer(o.node) },
		func() { f.config, errs[1] = o.configuration() },
		func() { f.features, errs[2] = ask(o.asker, remote.Features()) },
		func() { f.schedule, errs[3] = ask(o.asker, remote.Producers()) },
		func() { f.symbol, _ = remote.CoreSymbol(o.dialect).Answer(o.node) }, // no transaction depends on it
		func() { o.policy, o.policyErr = remote.Finalizers().Answer(o.node) },
	)
	return f, cmp.Or(errs[:]...)
}

func (o *origin) configuration() (remote.Configuration, error) {
	config, err := ask(o.asker, remote.Parameters())
	if err == nil {
		return config, nil
	}
	if config, failure := ask(o.asker, remote.GlobalParameters(o.dialect)); failure == nil {
		return config, nil
	}
	return config, err
}

// inherit starts the fork's chain.
func (f *Fork) inherit(o Options) error {
	facts, err := f.origin.readFacts()
	if err != nil {
		return err
	}
	f.now, f.head = facts.head.HeadBlockTime.Time(), facts.head.HeadBlockNum
	h := &ledger.Inheritance{
		From: facts.head.ChainID, Head: facts.head.HeadBlockNum, Now: f.now,
		Dialect: o.Dialect, ParentsSatisfy: o.ParentsSatisfy, NoDelays: o.Known.NoDelays != nil && *o.Known.NoDelays,
		Parameters: facts.parameters(o.Known), Schedule: scheduleOf(facts.schedule), Features: f.activations(facts.features),
	}
	start := facts.start(h.NoDelays, o.Dialect)
	h.Builtins, h.LikeSpring, h.CoreSymbol = !start.Bare, start.LikeSpring, start.CoreSymbol
	if o.Known.NoDelays == nil {
		f.guesses = append(f.guesses, "The node does not say whether it takes transactions with a delay, so it is assumed to.")
	}
	if !slices.ContainsFunc(h.Features, func(a ledger.Activation) bool { return a.Name == "SAVANNA" }) {
		f.origin.policyErr = nil // there can be no finalizers, so the node need not tell
	}
	if finalizers, err := f.origin.Finalizers(); err != nil {
		h.Finalizers.Generation = 1 // there are some, whoever they are
	} else if finalizers != nil {
		h.Finalizers = *finalizers
	}
	if h.Weights, err = facts.weights(); err != nil {
		return unread("the sums of all accounts' weights", err)
	}
	var limits *wasm.Limits
	if facts.config.WASM != nil {
		if err := json.Unmarshal(facts.config.WASM, &limits); err != nil {
			return unread("the chain's limits on WASM", err)
		}
	}
	if f.Reader, err = h.Over(f.origin, limits); err != nil {
		return fmt.Errorf("%s cannot be forked: %s", f.origin.node.URL(), err.Error()) // without a fault's code
	}
	return nil
}

// start says how a topi would have to be started to act as upstream does.
func (f *facts) start(noDelays bool, d antelope.Dialect) remote.Start {
	if f.head.Start != nil {
		return *f.head.Start
	}
	symbol := cmp.Or(f.symbol, d.CoreSymbol())
	if f.head.IsTopi() { // of the first release, which had no other way to start
		return remote.Start{CoreSymbol: symbol}
	}
	// Leap 5 dropped delays, and made the other changes that Spring has kept.
	return remote.Start{Bare: true, LikeSpring: noDelays, CoreSymbol: symbol}
}

// parameters are those that upstream goes by. The first release of topi showed
// whatever a contract had set, and kept to the defaults.
func (f *facts) parameters(known parameters.Known) parameters.Chain {
	c := f.config.Chain
	if f.head.IsTopi() && f.head.Start == nil {
		c = parameters.Default()
	}
	known = known.Or(parameters.Of(c.Into(authz.Rules{})))
	c.AuthorityDepth, c.InlineDepth, c.Delay = *known.AuthorityDepth, *known.InlineDepth, *known.LongestDelaySec
	return c
}

func (f *facts) weights() (w ledger.Weights, _ error) {
	var netErr, cpuErr error
	w.NET, netErr = strconv.ParseUint(f.head.NETWeight.String(), 10, 64)
	w.CPU, cpuErr = strconv.ParseUint(f.head.CPUWeight.String(), 10, 64)
	if netErr != nil || cpuErr != nil {
		return w, errors.New("get_info does not give them, as it does from Leap 3.1 on")
	}
	// A topi's virtual limits are its blocks' own, and go on following those.
	if c := f.config.Chain; f.head.VirtualNET > client.Int(c.BlockNET) || f.head.VirtualCPU > client.Int(c.BlockCPU) {
		w.VirtualNET, w.VirtualCPU = uint64(max(f.head.VirtualNET, 0)), uint64(max(f.head.VirtualCPU, 0))
	}
	return w, nil
}

// activations takes a feature by its name, since a chain may describe it in other words and so change its digest.
func (f *Fork) activations(active []remote.Feature) (known []ledger.Activation) {
	all := features.All()
	for _, a := range active {
		if i := slices.IndexFunc(all, func(f *features.Feature) bool { return f.Digest == a.Digest || f.Name == a.Name }); i >= 0 {
			known = append(known, ledger.Activation{Feature: all[i], Block: a.Block})
		} else {
			f.guesses = append(f.guesses, fmt.Sprintf("The chain has the protocol feature %.64q, which topi lacks and takes to change nothing.", cmp.Or(a.Name, a.Digest.String())))
		}
	}
	return known
}

func scheduleOf(given remote.Schedule) ledger.Schedule {
	s := ledger.Schedule{Version: given.Version}
	for _, p := range given.Producers {
		s.Producers = append(s.Producers, producers.Producer{Name: p.Name, Threshold: p.Authority.Threshold, Keys: p.Authority.Keys})
	}
	return s
}

// Finalizers gives what was read when the fork was opened.
func (o *origin) Finalizers() (*ledger.Finalizers, error) {
	const subject = "the finalizers"
	if o.policyErr != nil {
		return nil, unread(subject, o.policyErr)
	} else if o.policy == nil {
		return nil, nil
	}
	f := &ledger.Finalizers{Generation: o.policy.Generation, Policy: producers.Policy{Threshold: uint64(o.policy.Threshold)}}
	for _, one := range o.policy.Finalizers {
		key, err := producers.ParseBLSKey(one.Key)
		if err != nil {
			return nil, unread(subject, err)
		}
		f.Finalizers = append(f.Finalizers, producers.Finalizer{Description: one.Description, Weight: uint64(one.Weight), Key: key})
	}
	return f, nil
}
