package watch

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// Subjects without which a look sees nothing at all.
const (
	TheNode = "the node"
	TheFile = "the file"
)

// A Look is what a node showed at one time.
type Look struct {
	at    time.Time
	chain antelope.Checksum256 // zero if it saw nothing
	head  head

	// read has, for each subject that was tried, why it could not be read, or nil.
	read       map[string]error
	conditions []condition
	contracts  map[antelope.Name]contract
	pending    pending
	arrivals   []Alert // of pending transactions
}

// A condition is something that may be wrong for a while.
type condition struct {
	subject  string
	standing // with no mark if all is well
	unknown  bool
	// alert reports it if it has a mark, and its end if not.
	alert Alert
}

// Failed returns the look that saw nothing, for want of TheNode or TheFile.
func Failed(at time.Time, subject string, err error) *Look {
	return &Look{at: at, read: map[string]error{subject: err}}
}

// Options adjust a look.
type Options struct {
	// Chain is the one that the node must serve, in place of the file's.
	Chain antelope.Checksum256
	// SkipPending leaves proposals and delayed transactions out.
	SkipPending bool
}

// A looker takes one look.
type looker struct {
	*Look
	src  *source.Source
	file *permfile.File
	was  *State

	watched  map[antelope.Name]bool
	unlisted bool // some pending transactions may be missing
}

// Take looks at a source that has just been opened on a node. The state says
// what need not be read again, and is left as it is.
func Take(at time.Time, src *source.Source, file *permfile.File, was *State, o Options) *Look {
	now, err := soundHead(at, src, was, o.Chain, file.Chain)
	if err != nil {
		return Failed(at, TheNode, err)
	}
	l := &looker{
		Look: &Look{at: at, chain: src.ID(), head: now, read: map[string]error{TheNode: nil, TheFile: nil}, pending: was.Pending},
		src:  src.ForFile(file), file: file, was: was,
	}
	// Pending transactions come before accounts, so that one which runs meanwhile shows in both and not in neither.
	var candidates []candidate
	if o.SkipPending {
		l.src, l.unlisted = l.src.WithoutPending(), true
	} else {
		candidates = l.listPending()
	}
	trusted := l.readAccounts()
	if err := l.lagging(); err != nil {
		return Failed(at, TheNode, err)
	}
	l.findDrift()
	l.readContracts(trusted)
	l.prove()
	l.judge(candidates)
	return l.Look
}

// soundHead fails unless the node is of the right chain, and is up to date.
func soundHead(at time.Time, src *source.Source, was *State, chosen, stated antelope.Checksum256) (head, error) {
	info, err := src.Head()
	if err != nil {
		return head{}, err
	}
	var none antelope.Checksum256
	now, url := head{info.HeadBlockNum, info.HeadBlockTime}, src.Client().URL()
	if src.ID() == none {
		return now, errors.New(url + " did not say which chain it serves")
	}
	if chosen != none {
		stated = chosen
	}
	switch age := at.Sub(now.Time.Time()); {
	case stated != none && stated != src.ID():
		err = fmt.Errorf("%s serves the chain %s, not %s", url, publicchain.Name(src.ID()), publicchain.Name(stated))
	case was.Chain != none && was.Chain != src.ID():
		err = fmt.Errorf("%s serves the chain %s, and the state is of %s", url, publicchain.Name(src.ID()), publicchain.Name(was.Chain))
	case now.Block < was.Head.Block:
		err = fmt.Errorf("the head of %s has gone back from block %d to block %d", url, was.Head.Block, now.Block)
	case age >= limits.StaleHead:
		err = fmt.Errorf("the head of %s is stale: block %d is %s old", url, now.Block, words.Duration(age.Truncate(time.Minute)))
	}
	return now, err
}

// printed returns the plain text of some reports.
func (l *looker) printed(write func(*report.Printer)) string {
	var text bytes.Buffer
	write(report.New(&text, l.src))
	return text.String()
}
