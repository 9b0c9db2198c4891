package send

import (
	"regexp"
	"testing"
)

func TestWordingsCompile(t *testing.T) {
	for _, w := range wordings {
		if _, err := regexp.Compile(w.pattern); err != nil {
			t.Error(err)
		}
	}
}
