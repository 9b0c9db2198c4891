package send

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/term"
)

// checkJSONFile is called before anything is sent, so that a bad path costs nothing.
func (f *Flags) checkJSONFile() error {
	if f.JSONFile == "" {
		return nil
	}
	if err := atomicfile.Output.Check(f.JSONFile); err != nil {
		return fmt.Errorf("--json-file: %w", err)
	}
	return nil
}

// printJSON saves v if a file was named, and prints it if show is set.
func printJSON[T any](s *Session, file string, show bool, v T) (err error) {
	if show {
		err = term.JSON(s.Out(), v)
	}
	if err == nil && file != "" {
		err = term.SaveJSON(file, v)
	}
	return err
}

func (s *Session) printTransaction(f *Flags, trx *antelope.SignedTransaction) error {
	if err := f.checkJSONFile(); err != nil {
		return err
	}
	switch {
	case f.ReturnPacked && f.UnpackData:
		return errors.New("--return-packed and --unpack-action-data cannot both be given")
	case f.ReturnPacked:
		compression, _ := f.compression()
		return printJSON(s, f.JSONFile, true, trx.Pack(compression))
	case f.UnpackData:
		return printJSON(s, f.JSONFile, true, s.Readable(trx))
	}
	return printJSON(s, f.JSONFile, true, trx)
}

// Readable returns trx with its actions' data as JSON, and notes any that is not.
func (s *Session) Readable(trx *antelope.SignedTransaction) *actiondata.Transaction {
	d, _ := s.Dialect() // it only spells keys, and there may be no node
	readable := s.Codec.DecodeTransaction(trx, d)
	for _, a := range slices.Concat(readable.ContextFreeActions, readable.Actions) {
		if a.Caveat != "" {
			s.Notef("note: %s::%s: %s", a.Account, a.Name, term.Safe(a.Caveat))
		}
	}
	return readable
}

// printResult prints what deliver returns, and does not call it unless that can be saved.
func (s *Session) printResult(f *Flags, deliver func() (result, error)) error {
	if err := f.checkJSONFile(); err != nil {
		return err
	}
	r, err := deliver()
	if r.trace == nil || err != nil && !f.JSON {
		return err
	}
	if !f.JSON {
		s.PrintTrace(f, r.trace)
	}
	err = errors.Join(err, printJSON(s, f.JSONFile, f.JSON, r.trace.Reply))
	s.remark(r)
	return err
}

// PrintTrace shows what ran, as cleos does.
func (s *Session) PrintTrace(f *Flags, trace *client.Trace) {
	receipt := trace.Receipt
	if receipt == nil {
		receipt = &client.Receipt{Status: "executed"}
	}
	status := oneline.Name(receipt.Status)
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
		for _, line := range term.Quote(">>", a.Console) {
			fmt.Fprintln(w, line)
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
