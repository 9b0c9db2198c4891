package send

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/term"
)

// A resultFile is --json-file. It is opened before anything is sent, so that a
// bad path costs nothing, and is left as it was if there is no result.
type resultFile struct {
	path    string
	created bool
}

func reserve(path string) (*resultFile, error) {
	if path == "" {
		return &resultFile{}, nil
	}
	_, err := os.Lstat(path)
	r := &resultFile{path, errors.Is(err, fs.ErrNotExist)}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("--json-file: %w", err)
	}
	return r, f.Close()
}

func (r *resultFile) abandon() {
	if r.created {
		_ = os.Remove(r.path)
	}
}

// printJSON saves v if a file was named, and prints it if show is set.
func printJSON[T any](s *Session, save *resultFile, show bool, v T) (err error) {
	if show {
		err = term.JSON(s.Out(), v)
	}
	if err == nil && save.path != "" {
		save.created = false
		err = term.SaveJSON(save.path, v)
	}
	return err
}

func (s *Session) printTransaction(f *Flags, trx *antelope.SignedTransaction) error {
	save, err := reserve(f.JSONFile)
	if err != nil {
		return err
	}
	defer save.abandon()
	switch {
	case f.ReturnPacked && f.UnpackData:
		return errors.New("--return-packed and --unpack-action-data cannot both be given")
	case f.ReturnPacked:
		compression, _ := f.compression()
		return printJSON(s, save, true, trx.Pack(compression))
	case f.UnpackData:
		return printJSON(s, save, true, s.Readable(trx))
	}
	return printJSON(s, save, true, trx)
}

// Readable returns trx with its actions' data as JSON, and notes any that is not.
func (s *Session) Readable(trx *antelope.SignedTransaction) *actiondata.Transaction {
	d, _ := s.Dialect() // it only spells keys, and there may be no node
	readable := s.Codec.DecodeTransaction(trx, d)
	for _, a := range slices.Concat(readable.ContextFreeActions, readable.Actions) {
		if a.Caveat != "" {
			s.Notef("note: %s::%s: %s", a.Account, a.Name, a.Caveat)
		}
	}
	return readable
}

// printResult prints what deliver returns, and does not call it unless that can be saved.
func (s *Session) printResult(f *Flags, deliver func() (result, error)) error {
	save, err := reserve(f.JSONFile)
	if err != nil {
		return err
	}
	defer save.abandon()
	r, err := deliver()
	if r.trace == nil || err != nil && !f.JSON {
		return err
	}
	if !f.JSON {
		s.PrintTrace(f, r.trace)
	}
	err = errors.Join(err, printJSON(s, save, f.JSON, r.trace.Reply))
	s.remark(r)
	return err
}

// PrintTrace shows what ran, as cleos does.
func (s *Session) PrintTrace(f *Flags, trace *client.Trace) {
	receipt := trace.Receipt
	if receipt == nil {
		receipt = &client.Receipt{Status: "executed"}
	}
	status := term.Safe(receipt.Status)
	if f.DryRun || f.ReadOnly {
		status = "simulated"
	}
	streams := []io.Writer{s.Out()}
	if stderr := s.cmd.ErrOrStderr(); !term.SameStream(s.Out(), stderr) {
		streams = append(streams, stderr) // where cleos's scripts look for this line
	}
	for _, w := range streams {
		fmt.Fprintf(w, "%s transaction: %s  %d bytes  %d us\n",
			term.StyleFor(w).Good(status), trace.ID, uint64(receipt.NetUsageWords)*8, receipt.CPUUsageUS)
	}
	s.printActions(trace.Actions)
	if f.DryRun {
		s.Notef("This was a dry run: nothing was kept, and signatures were not required.")
	}
}

func (s *Session) printActions(actions []client.ActionTrace) {
	w := s.Out()
	for _, a := range actions {
		fmt.Fprintf(w, "#%14s <= %-28s %s\n", a.Receiver, a.Act.Account.String()+"::"+a.Act.Name.String(), brief(a.Act.Data))
		if a.ReturnData != nil {
			fmt.Fprintf(w, "=>%46s%s\n", "return value: ", term.Safe(string(a.ReturnData)))
		} else if len(a.ReturnHex) > 0 {
			fmt.Fprintf(w, "=>%46s%s\n", "return value (hex): ", a.ReturnHex)
		}
		for line := range strings.Lines(a.Console) {
			fmt.Fprintln(w, ">>", term.Safe(strings.TrimSuffix(line, "\n")))
		}
		s.printActions(a.Inline)
	}
}

func brief(data json.RawMessage) string {
	const width = 100
	text := string(data)
	if len(text) > width {
		text = strings.ToValidUTF8(text[:width], "") + "..."
	}
	return term.Safe(text)
}
