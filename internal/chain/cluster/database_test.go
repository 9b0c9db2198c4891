package cluster

import (
	"strings"
	"testing"
)

func TestBadAddressKeepsItsPassword(t *testing.T) {
	for _, address := range []string{"postgres://topi:hunter2%zz@127.0.0.1/db", "password=hunter2 sslmode", "hunter2"} {
		_, err := Connect(t.Context(), address, false)
		if err == nil || strings.Contains(err.Error(), "hunter2") || !strings.Contains(err.Error(), "postgres://USER") {
			t.Errorf("%s: got %v", address, err)
		}
	}
}
