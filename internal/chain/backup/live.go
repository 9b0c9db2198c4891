package backup

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/topi-auth/topi/internal/atomicfile"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// accessFile, in a running node's directory, holds a loopback port and a secret.
// Whoever can read it could read the data anyway; nobody else gets a backup.
// A Unix socket would do as well, but its path is limited to about 100 bytes.
const accessFile = "BACKUP-ACCESS"

// Offer lets the owner of s's directory back it up while it is open. Call stop
// before closing s. A store in memory has no owner, so nothing is offered.
func Offer(s *store.Store, log *slog.Logger) (stop func(), err error) {
	if s.Dir() == "" {
		return func() {}, nil
	}
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	path, secret := filepath.Join(s.Dir(), accessFile), rand.Text()
	_ = os.Remove(path) // left by a crash, if it is there
	if err := atomicfile.Private.Save(path, fmt.Appendf(nil, "%s %s\n", ln.Addr(), secret)); err != nil {
		return nil, errors.Join(err, ln.Close())
	}
	ctx, cancel := context.WithCancel(context.Background())
	var callers sync.WaitGroup
	for range limits.BackupCallers {
		callers.Go(func() {
			for ctx.Err() == nil {
				conn, err := ln.Accept()
				if err != nil {
					if !errors.Is(err, net.ErrClosed) {
						time.Sleep(100 * time.Millisecond) // out of descriptors, most likely
					}
					continue
				}
				if err := send(ctx, conn, s, secret); err != nil && ctx.Err() == nil {
					log.Warn("a backup was not completed", "error", err)
				}
			}
		})
	}
	return func() {
		cancel()
		_, _ = ln.Close(), os.Remove(path)
		callers.Wait()
	}, nil
}

// send answers the secret with a backup, and anything else with silence.
func send(ctx context.Context, conn net.Conn, s *store.Store, secret string) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetReadDeadline(time.Now().Add(limits.BackupGreeting))
	given := make([]byte, len(secret))
	if _, err := io.ReadFull(conn, given); err != nil || subtle.ConstantTimeCompare(given, []byte(secret)) != 1 {
		return nil
	}
	v, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer v.Close()
	return Encode(patient{conn}, store.Chunks(v))
}

// patient gives each read and write its own deadline.
type patient struct{ net.Conn }

func (c patient) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(limits.BackupStall))
	return c.Conn.Write(p)
}

func (c patient) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(limits.BackupStall))
	return c.Conn.Read(p)
}

// request asks the node that has dir open for a backup.
func request(ctx context.Context, dir string) (io.ReadCloser, error) {
	text, err := os.ReadFile(filepath.Join(dir, accessFile))
	if err != nil {
		return nil, fmt.Errorf("data directory %s is in use, but not by a node that is ready to be backed up: %w", dir, err)
	}
	address, secret, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	if ap, err := netip.ParseAddrPort(address); err != nil || !ap.Addr().IsLoopback() {
		return nil, fmt.Errorf("%s does not name a loopback port; restart the node", filepath.Join(dir, accessFile))
	}
	conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("the node that uses %s does not answer; run this on its machine, in its container if it has one: %w", dir, err)
	}
	if _, err := io.WriteString(conn, secret); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return patient{conn}, nil
}
