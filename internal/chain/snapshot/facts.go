package snapshot

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/words"
)

// Facts describe a snapshot that has been read.
type Facts struct {
	Version  uint32
	HeadID   antelope.Checksum256
	HeadTime time.Time
	// ChainID is zero if neither the snapshot nor [Options.Chain] tells it.
	ChainID antelope.Checksum256
	// Known holds those of the chain's parameters that are not assumed.
	Known parameters.Known

	Accounts, Permissions, Links, Contracts, Tables, Rows int64
	// OddRAM counts the accounts that the node had billed otherwise than topi would. They keep its figure.
	// It is 0 unless the whole snapshot is kept.
	OddRAM int64
	// Privileged lists every privileged account, in order.
	Privileged []antelope.Name

	// Modified is set if the global properties are not as nodeos writes them, and so were not read.
	Modified bool
	// Skipped names the first few sections that have rows and are not nodeos's.
	Skipped []string

	unknownFeatures int
	noSchedule      bool
	deferred        int // the waiting transactions that were left out
}

// Head is the number of the block at which the snapshot was taken.
func (f *Facts) Head() uint32 { return binary.BigEndian.Uint32(f.HeadID[:]) }

// Doubts say, a clause each, why the loaded chain may run a transaction otherwise than the snapshot's node.
func (f *Facts) Doubts() (doubts []string) {
	if f.Modified {
		what := "parameters are assumed"
		if f.ChainID == (antelope.Checksum256{}) {
			what = "id is unknown and its parameters are assumed"
		}
		doubts = append(doubts, "the snapshot is from a modified node, whose global properties cannot be read, so the chain's "+what)
	}
	if n := len(f.Skipped); n > 0 {
		doubts = append(doubts, fmt.Sprintf("the snapshot has state that topi does not know and leaves out, in the %s %s",
			words.Plural(n, "section", "sections"), words.And(f.Skipped)))
	}
	if n := f.unknownFeatures; n > 0 {
		doubts = append(doubts, fmt.Sprintf("the snapshot's chain has %s that topi does not know and leaves out", words.Count(n, "protocol feature")))
	}
	if f.noSchedule {
		doubts = append(doubts, "the snapshot's schedule of producers cannot be read, so the system account is taken for the only producer")
	}
	if n := f.deferred; n > 0 {
		doubts = append(doubts, fmt.Sprintf("the snapshot has %s that topi cannot run and leaves out; the RAM stays billed", words.Count(n, "deferred transaction")))
	}
	return doubts
}
