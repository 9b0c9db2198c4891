package manual

import (
	"bufio"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
	"testing"
)

func TestGuides(t *testing.T) {
	t.Parallel()
	guides := glob(t, "docs/guides/*.md")
	if len(guides) == 0 {
		t.Fatal("there are no guides")
	}
	for _, guide := range guides {
		t.Run(path.Base(guide), func(t *testing.T) { followPage(t, guide, withExamples(t)) })
	}
}

// cut is "cut -dDELIMITER -fFIELD".
func cut(out io.Writer, in io.Reader, delimiter, field string) error {
	n, err := strconv.Atoi(strings.TrimPrefix(field, "-f"))
	if err != nil {
		return err
	}
	for lines := bufio.NewScanner(in); lines.Scan(); {
		fields := strings.Split(lines.Text(), strings.TrimPrefix(delimiter, "-d"))
		fmt.Fprintln(out, fields[min(n, len(fields))-1])
	}
	return nil
}
