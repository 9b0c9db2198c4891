package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

// exportSizes are a town and one four times as large, which is more than the caches hold.
func (r *run) exportSizes() [2]int {
	small := size(r, 100_000, 600)
	return [2]int{small, 4 * small}
}

// export compares the peak memory of exports with that of reading one account
// from the same source, which is what the source itself takes.
func (r *run) export() error {
	for _, accounts := range r.exportSizes() {
		saved, err := r.savedTown(accounts)
		if err != nil {
			return err
		}
		snapshot, err := r.snapshotOf("town", snapshots.Town, accounts)
		if err != nil {
			return err
		}
		server, err := r.serveFresh(r.topi, "--load", snapshot)
		if err != nil {
			return err
		}
		err = errors.Join(
			r.exportFrom("saved accounts", saved, accounts, 0),
			r.exportFrom("a snapshot", snapshot, accounts, systemAccounts),
			r.exportFrom("a node", server.URL(), accounts, systemAccounts),
			server.discard())
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) exportFrom(kind, source string, accounts, more int) error {
	one, err := r.command(r.topi, longPatience, io.Discard, "export", "--from", source, snapshots.Member(0).String())
	if err != nil {
		return err
	}
	all, digest, err := r.exportAll(r.topi, source, accounts+more)
	if err != nil {
		return err
	}
	figures := fmt.Sprintf("%.0f MiB in all; %s", all.peak, all.each(accounts))
	if r.earlier != "" && more == 0 && accounts == r.exportSizes()[0] {
		then, earlierDigest, err := r.exportAll(r.earlier, source, accounts)
		if err != nil {
			return err
		} else if !bytes.Equal(digest, earlierDigest) {
			return errors.New("the earlier binary exports something else")
		}
		figures += fmt.Sprintf("; the earlier one gives the same in %.0f MiB", then.peak)
	}
	r.add(fmt.Sprintf("export of %d from %s", accounts, kind), all.peak-one.peak, "MiB more than for one account", under(128), "%s", figures)
	return nil
}

// exportAll wants every account in the file, whose digest it returns.
func (r *run) exportAll(binary, source string, accounts int) (cost, []byte, error) {
	file := &exportReader{digest: sha256.New()}
	c, err := r.command(binary, longPatience, file, "export", "--from", source)
	if err == nil && file.owners != accounts {
		err = fmt.Errorf("it has %d of %d accounts", file.owners, accounts)
	}
	if err != nil {
		return c, nil, fmt.Errorf("%s export --from %s: %w", binary, source, err)
	}
	return c, file.digest.Sum(nil), nil
}

// An exportReader counts the accounts of an export, and digests it without the comments that end its lines.
type exportReader struct {
	line   []byte
	owners int
	digest hash.Hash
}

func (e *exportReader) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		e.line = append(e.line, piece...)
		if !bytes.HasSuffix(piece, []byte("\n")) {
			continue
		}
		if bytes.HasPrefix(e.line, []byte("    owner:")) {
			e.owners++
		}
		content, _, _ := bytes.Cut(e.line, []byte(" #"))
		e.digest.Write(bytes.TrimRight(content, " \n"))
		e.line = e.line[:0]
	}
	return len(p), nil
}
