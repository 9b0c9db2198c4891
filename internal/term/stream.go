package term

import (
	"io"
	"os"
)

// SameStream reports whether what is written to a and to b ends up together: on
// a terminal, or in one pipe or file.
func SameStream(a, b io.Writer) bool {
	fileA, isFileA := a.(*os.File)
	fileB, isFileB := b.(*os.File)
	if !isFileA || !isFileB {
		return a == b
	}
	if IsTerminal(a) && IsTerminal(b) {
		return true
	}
	infoA, errA := fileA.Stat()
	infoB, errB := fileB.Stat()
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
