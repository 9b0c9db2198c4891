package operate

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// defaultDirectory is where a chain is kept when --data is not given: under
// $TOPI_HOME if that is set, else in the system's place for a user's data.
func defaultDirectory() (string, error) {
	if home := os.Getenv("TOPI_HOME"); home != "" {
		return filepath.Abs(filepath.Join(home, "chain"))
	}
	base, err := userDataDirectory()
	if err != nil {
		return "", fmt.Errorf("there is no default place for the chain (%w); name one with --data", err)
	}
	return filepath.Join(base, "topi", "chain"), nil
}

func userDataDirectory() (string, error) {
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%, which does not roam
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}
