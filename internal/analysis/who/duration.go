package who

import (
	"time"

	"github.com/topi-auth/topi/internal/analysis/explain"
)

// Wait spells a way's delay as --delay takes it.
func Wait(seconds uint32) string { return explain.Duration(time.Duration(seconds) * time.Second) }
