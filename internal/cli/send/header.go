package send

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// Prepare fills in the header. A signed transaction is left as it is, since any
// change would void its signatures. [Session.Sign] starts the expiry afresh.
func (s *Session) Prepare(f *Flags, trx *antelope.SignedTransaction) error {
	if len(trx.Signatures) > 0 || f.KeepHeader {
		for _, name := range []string{"expiration", "force-unique", "delay-sec", "ref-block", "max-cpu-usage-ms", "max-net-usage"} {
			if s.cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s would change the transaction and void the signatures %s", name, words.Plural(min(len(trx.Signatures), 1), "it has", "that others give it"))
			}
		}
		return nil
	}
	if err := s.stamp(f, trx); err != nil {
		return err
	}
	s.prepared, s.preparedBy = trx, f
	if f.RefBlock != "" {
		block, err := s.Client.Block(s.Context(), f.RefBlock)
		if err != nil {
			return fmt.Errorf("--ref-block: %w", err)
		}
		trx.SetReferenceBlock(block.ID)
	}
	trx.DelaySec = cmp.Or(f.DelaySec, trx.DelaySec)
	trx.MaxCPUUsageMS = cmp.Or(f.MaxCPUMS, trx.MaxCPUUsageMS)
	trx.MaxNetUsageWords = cmp.Or(uint32((uint64(f.MaxNetBytes)+7)/8), trx.MaxNetUsageWords)
	if f.ForceUnique {
		d, err := s.Dialect()
		if err != nil {
			return err
		}
		nonce := binary.LittleEndian.AppendUint64(nil, uint64(time.Now().UnixMicro()))
		trx.ContextFreeActions = append(trx.ContextFreeActions, antelope.Action{Account: d.Null(), Name: antelope.MustName("nonce"), Data: nonce})
	}
	return nil
}

// stamp sets the parts of the header that age.
func (s *Session) stamp(f *Flags, trx *antelope.SignedTransaction) error {
	info, err := s.Info()
	if err != nil {
		return err
	}
	if f.RefBlock == "" {
		trx.SetReferenceBlock(info.LastIrreversibleBlockID)
	}
	seconds := cmp.Or(f.Expiration, defaultExpiration)
	if f.Expiration == 0 && (f.DontBroadcast || f.Requests()) {
		lifetime, _ := s.lifetime()
		seconds = min(travelExpiration, uint32(lifetime/time.Second))
	}
	if trx.Expiration, err = s.After(time.Duration(seconds) * time.Second); err != nil {
		return fmt.Errorf("-x: %w", err)
	}
	return nil
}

// restartExpiry counts a prepared transaction's life from the node's present
// head, so that none of it goes to the guard or to someone typing.
func (s *Session) restartExpiry(trx *antelope.SignedTransaction) error {
	if s.prepared != trx || len(trx.Signatures) > 0 {
		return nil
	}
	info, err := s.Client.Info(s.Context())
	if err != nil {
		return s.Failed(err)
	}
	if s.info != nil && s.info.ChainID != info.ChainID {
		return fmt.Errorf("%s served the chain %s, and now serves %s", s.Client.URL(), s.info.ChainID, info.ChainID)
	}
	s.info = info
	return s.stamp(s.preparedBy, trx)
}

// After returns the time on the chain's clock when d has passed.
func (s *Session) After(d time.Duration) (antelope.TimePointSec, error) {
	info, err := s.Info()
	if err != nil {
		return 0, err
	}
	at := info.HeadBlockTime.Time().Add(d)
	if at.Unix() > math.MaxUint32 {
		return 0, errors.New("a transaction cannot expire after the year 2106")
	}
	return antelope.NewTimePointSec(at), nil
}
