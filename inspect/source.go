package inspect

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
)

// A Source is a chain's accounts and rules. It is safe for concurrent use, if a
// state that it was given is.
type Source struct {
	saved *source.Source // what does not change between questions
	view  func(context.Context) (*source.Source, error)
}

// Options say what [Open] reads. They take a node, files, or both.
type Options struct {
	// Node is a topi or a nodeos. Each question reads it afresh, its rules included.
	Node *client.Client
	// Files are permission files, saved get_account replies, or folders of those.
	// They are read once. Their accounts take the place of the node's, and those of
	// a later file the place of an earlier one's. Without a node, any other account is unknown.
	//
	// One file may be a snapshot of nodeos, plain or compressed, which then stands for
	// the node. A large one is unpacked into temporary files, until [Source.Close].
	Files []string
	// Chain names the public chain that the files' accounts are on, such as "eos", so that
	// its parameters apply. A permission file may name its own, and a node tells its own.
	Chain string
	// Warn, if set, is told of files that were skipped, of copies that were passed over, and
	// at each question of a node whose head is stale.
	Warn func(note string)
}

// Open returns a source over a node or files, as --from does. It does not contact the node.
func Open(o Options) (*Source, error) {
	if o.Node == nil && len(o.Files) == 0 {
		return nil, errors.New("inspect: name a node or some files")
	}
	chain, err := publicchain.ParseID(o.Chain)
	if err != nil && o.Chain != "" {
		return nil, fmt.Errorf("inspect: %w", err)
	}
	saved, err := source.Open(context.Background(), source.Options{Files: o.Files, Chain: chain, Stdin: os.Stdin, Warn: o.Warn})
	if err != nil {
		return nil, err
	}
	if _, _, isSnapshot := saved.Taken(); isSnapshot && o.Node != nil {
		return nil, errors.Join(source.ErrTwoChains, saved.Close())
	}
	return &Source{saved, func(ctx context.Context) (*source.Source, error) {
		src, err := saved.Renew(ctx, source.Options{Node: o.Node, Chain: chain})
		if err != nil {
			return nil, err
		}
		if note := src.Staleness(); note != "" && o.Warn != nil {
			o.Warn(note)
		}
		return src, nil
	}}, nil
}

// Of returns a source over a chain that has exactly these accounts. It refuses
// an account that fails [authz.Account.Validate], or is given twice.
func Of(rules authz.Rules, accounts ...*authz.Account) (*Source, error) {
	given := map[antelope.Name]bool{}
	for _, a := range accounts {
		if err := source.Holdable(a); err != nil {
			return nil, err
		}
		if given[a.Name] {
			return nil, fmt.Errorf("%s is given twice", a.Name)
		}
		given[a.Name] = true
	}
	saved := source.Of(context.Background(), rules, accounts...)
	return &Source{saved, func(ctx context.Context) (*source.Source, error) {
		return saved.Renew(ctx, source.Options{})
	}}, nil
}

// Over returns a source over any state, which each question asks once for each
// account that it needs. An account that fails [authz.Account.Validate] is unknown.
//
// A state cannot be searched. So an audit must name its accounts, [Source.Reach]
// fails, and a plan's impact notes that other accounts may depend on those it edits.
func Over(rules authz.Rules, state authz.State) *Source {
	return &Source{source.Of(context.Background(), rules), func(ctx context.Context) (*source.Source, error) {
		return source.Over(ctx, &stateBackend{state, map[antelope.Name]reading{}}, antelope.Checksum256{}, rules), ctx.Err()
	}}
}

// Close frees a source that was opened on a snapshot, and removes its temporary
// files. The snapshot's accounts are unknown from then on. On any other source it does nothing.
func (s *Source) Close() error { return s.saved.Close() }

// Key reads a public key in any spelling, or its name in one of the source's permission files.
func (s *Source) Key(text string) (antelope.PublicKey, error) { return s.saved.ParseKey(text) }

// A stateBackend serves one question from a state, which knows nothing but accounts.
type stateBackend struct {
	state authz.State
	read  map[antelope.Name]reading
}

type reading struct {
	account *authz.Account
	err     error
}

func (b *stateBackend) Account(name antelope.Name) (*authz.Account, error) {
	r, ok := b.read[name]
	if !ok {
		r.account, r.err = b.state.Account(name)
		switch {
		case r.err != nil:
			r.err = errors.New(r.err.Error()) // whatever it wraps, it is no refusal of what is being asked
		case r.account == nil:
		case r.account.Name != name:
			r.err = fmt.Errorf("the state gave the account %s in its place", r.account.Name)
		default:
			r.err = source.Holdable(r.account)
		}
		b.read[name] = r
	}
	return r.account, r.err
}

func (*stateBackend) Names(antelope.Name, int) ([]antelope.Name, error) {
	return nil, analysis.ErrCannotList
}

func (*stateBackend) ByKey(antelope.PublicKey) ([]antelope.Name, error) {
	return nil, analysis.ErrCannotList
}

func (*stateBackend) ByActor(antelope.Name) ([]antelope.Name, error) {
	return nil, analysis.ErrCannotList
}

func (*stateBackend) RawABI(antelope.Name) ([]byte, error) { return nil, nil }

func (*stateBackend) Waiting(antelope.Checksum256) (*antelope.Transaction, error) {
	return nil, errors.New("a state does not hold the waiting transactions")
}
