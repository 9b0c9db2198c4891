package permissions

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

const savedVersion = 1

// A savedPlan is what "plan --out" writes. It holds no report: apply plans
// again from the file, and goes on only if the chain and the actions are the
// same, so what it shows is always what it sends.
type savedPlan struct {
	Version      int                  `json:"topi_plan"`
	ChainID      antelope.Checksum256 `json:"chain_id"`
	Options      plan.Options         `json:"options"`
	Basis        plan.Basis           `json:"basis"`
	Transactions [][]antelope.Action  `json:"transactions"`
	File         string               `json:"file"`
	Rotation     *savedRotation       `json:"rotation,omitempty"`
}

// A savedRotation lets apply search for the key again, and name the approvals as they
// are by then. A reader that ignores it comes to the same actions by way of the plan's File.
type savedRotation struct {
	rotation.Swap
	File string `json:"file,omitempty"` // the permission file that was given
}

func isSaved(text []byte) bool {
	text = bytes.TrimSpace(text)
	return bytes.HasPrefix(text, []byte("{")) && bytes.Contains(text, []byte(`"topi_plan"`))
}

func actionsOf(p *plan.Plan) [][]antelope.Action {
	all := [][]antelope.Action{}
	for _, t := range p.Transactions {
		all = append(all, plan.Edits(t))
	}
	return all
}

// save writes a plan. It replaces an earlier plan, and no other file.
func save(path string, in *planInput, t *fileplan.Target, o plan.Options, p *plan.Plan) error {
	if old, err := os.ReadFile(path); err == nil && len(old) > 0 && !isSaved(old) {
		return fmt.Errorf("%s is not a saved plan, so it is not replaced", path)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	saved := savedPlan{
		Version: savedVersion, ChainID: t.Source.ID(), Options: o,
		Basis: plan.BasisAfter(p, 0), Transactions: actionsOf(p), File: string(in.text),
	}
	if t.Rotation != nil {
		rotated, err := t.Text()
		if err != nil {
			return err
		}
		saved.File, saved.Rotation = string(rotated), &savedRotation{t.Rotation.Swap, string(in.text)}
	}
	return term.SaveJSON(path, saved)
}

// A planInput is a permission file or a rotation, on its own or in a saved plan.
type planInput struct {
	text  []byte
	file  *permfile.File // empty for a rotation that was given none
	swap  *typedSwap
	saved *savedPlan
}

func (in *planInput) target(src *source.Source, node *client.Client) (*fileplan.Target, error) {
	if in.swap != nil {
		return in.swap.target(src, node, in.file)
	}
	return fileplan.NewTarget(src, node, in.file)
}

func readInput(cmd *cobra.Command, path string) (*planInput, error) {
	text, err := input.File(path, cmd.InOrStdin())
	if err != nil {
		return nil, argument.Mistaken(path, argument.APermissionFile, err)
	}
	in, err := parseInput(input.Name(path), text)
	if err != nil {
		return nil, argument.Mistaken(path, argument.APermissionFile, fmt.Errorf("%s: %w", input.Name(path), err))
	}
	return in, nil
}

func parseInput(name string, text []byte) (in *planInput, err error) {
	in = &planInput{text: text}
	if isSaved(text) {
		in.saved = &savedPlan{}
		err := json.Unmarshal(text, in.saved)
		if in.saved.Version > savedVersion {
			return nil, fmt.Errorf("the plan has format version %d and this topi reads up to %d: use a newer topi", in.saved.Version, savedVersion)
		}
		if err != nil {
			return nil, fmt.Errorf("the saved plan is damaged: %w", err)
		}
		in.text = []byte(in.saved.File)
		if r := in.saved.Rotation; r != nil {
			in.text, in.swap = []byte(r.File), &typedSwap{old: r.Old.String(), new: r.New.String(), only: r.Only, except: r.Except}
		}
	}
	if in.swap != nil && len(in.text) == 0 {
		in.file = &permfile.File{}
		return in, nil
	}
	in.file, err = permfile.ParseFrom(name, in.text)
	return in, err
}

// stillHolds refuses a saved plan that is not the one just made.
func (s *savedPlan) stillHolds(t *fileplan.Target, p *plan.Plan) error {
	if changed := s.Basis.Changed(t.Source.World()); len(changed) > 0 {
		return chainChanged(changed)
	}
	if !reflect.DeepEqual(actionsOf(p), s.Transactions) {
		return term.ExitWith(term.No, errors.New("the saved actions are not those that the chain and the file now call for, so nothing was sent\nMake the plan again"))
	}
	return nil
}

func chainChanged(names []antelope.Name) error {
	return term.ExitWith(term.No, fmt.Errorf("the chain has changed since the plan was made, or can no longer be read: %s\nMake the plan again",
		words.List(names)))
}
