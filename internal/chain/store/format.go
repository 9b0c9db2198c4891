package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// FormatVersion is the version of the data directory that this code writes.
const FormatVersion = 2

// A format is what the format file says, in one line:
//
//	line = "topi" ("data" | "replica") version checksum
//
// The checksum is the CRC-32C of the three words, and tells a later version from
// a changed digit. Version 1 has none.
type format struct {
	replica bool
	version uint64
}

const (
	kindData    = "data"
	kindReplica = "replica"
)

// errNewer ends the refusal of a later version.
var errNewer = errors.New("use a newer topi")

func formatChecksum(words []string) string {
	return fmt.Sprintf("%08x", crc32.Checksum([]byte(strings.Join(words, " ")), castagnoli))
}

func (f format) String() string {
	words := []string{"topi", kindData, strconv.FormatUint(f.version, 10)}
	if f.replica {
		words[1] = kindReplica
	}
	return strings.Join(append(words, formatChecksum(words)), " ") + "\n"
}

func parseFormat(text string) (format, error) {
	unreadable := fmt.Errorf("its %s file reads %.60q", formatFile, text)
	words := strings.Fields(text)
	if len(words) < 3 || words[0] != "topi" {
		return format{}, unreadable
	}
	version, err := strconv.ParseUint(words[2], 10, 32)
	intact := len(words) == 3 && version == 1 || len(words) == 4 && words[3] == formatChecksum(words[:3])
	switch {
	case err != nil || version == 0:
		return format{}, unreadable
	case version > FormatVersion && intact:
		return format{}, fmt.Errorf("has format version %d, and this topi reads up to %d; %w", version, FormatVersion, errNewer)
	case version > FormatVersion:
		return format{}, fmt.Errorf("%w, which fails its checksum (if it does have format version %d, %s)", unreadable, version, errNewer.Error())
	case !intact || words[1] != kindData && words[1] != kindReplica:
		return format{}, unreadable
	}
	return format{words[1] == kindReplica, version}, nil
}

// writeFormat puts the format file under a temporary name, which finishFormat changes.
func writeFormat(files vfs.FS, dir string, replica bool) error {
	f, err := files.Create(files.PathJoin(dir, formatTemp), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	_, err = fmt.Fprint(f, format{replica, FormatVersion})
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return syncDir(files, dir)
}

func finishFormat(files vfs.FS, dir string) error {
	if err := syncDir(files, dir); err != nil {
		return err
	}
	if err := files.Rename(files.PathJoin(dir, formatTemp), files.PathJoin(dir, formatFile)); err != nil {
		return err
	}
	return syncDir(files, dir)
}
