//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestModes(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	for _, c := range []struct {
		options       Options
		before, after fs.FileMode
	}{{Output, 0, 0o640}, {Output, 0o600, 0o600}, {Output, 0o775, 0o775}, {Private, 0, 0o600}, {Private, 0o644, 0o600}} {
		path := filepath.Join(t.TempDir(), "file")
		if c.before != 0 {
			check(t, os.WriteFile(path, nil, 0o600))
			check(t, os.Chmod(path, c.before))
		}
		check(t, c.options.Save(path, nil))
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode() != c.after {
			t.Errorf("%+v: got %v", c, info.Mode())
		}
	}
}

// Root may write any file, and alone may give one away.
func TestAFileThatIsNotOursToWrite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, []byte("old"), 0o444))
	if os.Geteuid() != 0 {
		if err := Output.Save(path, []byte("new")); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("got %v", err)
		}
		holds(t, path, "old", 1)
		return
	}
	check(t, os.Chown(path, 12, 34))
	check(t, Output.Save(path, []byte("new")))
	var after syscall.Stat_t
	check(t, syscall.Stat(path, &after))
	if after.Uid != 12 || after.Gid != 34 {
		t.Errorf("it belongs to %d:%d", after.Uid, after.Gid)
	}
}

func TestLinksStay(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("far/away", 0o700))
	for link, target := range map[string]string{"near": "far/away", "first": "second", "second": "near/../file", "loop": "loop"} {
		check(t, os.Symlink(target, link))
	}
	for _, text := range []string{"made", "replaced"} {
		check(t, Private.Save("first", []byte(text)))
		holds(t, "far/file", text, 2)
		holds(t, "first", text, 5)
	}
	if err := Output.Save("loop", nil); !errors.Is(err, syscall.ELOOP) {
		t.Errorf("a loop gave %v", err)
	}
}

func TestStreamsAreWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, syscall.Mkfifo("fifo", 0o600))
	check(t, Output.Check("fifo")) // it would block if it opened the pipe
	saved := make(chan error)
	go func() { saved <- Output.Save("fifo", []byte("text")) }()
	holds(t, "fifo", "text", 1)
	check(t, <-saved)

	// This is /dev/stdout when the shell has sent it to a file.
	held, err := os.Create("redirected")
	check(t, err)
	defer held.Close()
	check(t, os.Symlink(fmt.Sprint("/dev/fd/", held.Fd()), "stdout"))
	check(t, Output.Save("stdout", []byte("text")))
	if n, _ := held.ReadAt(make([]byte, 9), 0); n != len("text") {
		t.Errorf("the descriptor leads to %d bytes", n)
	}

	for _, path := range []string{"fifo", "stdout"} {
		if err := Private.Save(path, nil); !errors.Is(err, ErrNotOrdinary) {
			t.Errorf("%s took a secret: %v", path, err)
		}
	}
}
