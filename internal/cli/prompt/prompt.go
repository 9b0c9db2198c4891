// Package prompt gets passphrases and private keys from the user, without showing them.
package prompt

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	terminal "golang.org/x/term"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/term"
)

// ErrNoTerminal means that there is nobody to ask for a secret.
var ErrNoTerminal = errors.New("there is no terminal to ask on")

// Ask reads a line from the terminal without showing it.
func Ask(cmd *cobra.Command, question string) (string, error) {
	tty, ok := cmd.InOrStdin().(*os.File)
	if !ok || !term.IsTerminal(tty) {
		// Input is a pipe, but someone may be watching.
		if !term.IsTerminal(cmd.ErrOrStderr()) {
			return "", ErrNoTerminal
		}
		device := "/dev/tty"
		if runtime.GOOS == "windows" {
			device = "CONIN$"
		}
		var err error
		if tty, err = os.OpenFile(device, os.O_RDWR, 0); err != nil {
			return "", ErrNoTerminal
		}
		defer tty.Close()
	}
	fd := int(tty.Fd())
	state, err := terminal.GetState(fd)
	if err != nil {
		return "", err
	}
	// Dying of Ctrl-C would leave the terminal without echo.
	interrupt := make(chan os.Signal, 1)
	signal.Notify(interrupt, os.Interrupt)
	defer signal.Stop(interrupt)
	type answer struct {
		line []byte
		err  error
	}
	done := make(chan answer, 1)
	go func() { line, err := terminal.ReadPassword(fd); done <- answer{line, err} }()
	fmt.Fprint(cmd.ErrOrStderr(), question)
	defer fmt.Fprintln(cmd.ErrOrStderr())
	select {
	case a := <-done:
		return string(a.line), a.err
	case <-interrupt:
		return "", errors.Join(errors.New("interrupted"), terminal.Restore(fd, state))
	}
}

// GivenPassphrase returns the passphrase in --password-file or
// TOPI_WALLET_PASSWORD, or "" if neither is set.
func GivenPassphrase(cmd *cobra.Command) (string, error) {
	if inline, _ := cmd.Flags().GetString("password"); inline != "" {
		return inline, nil
	}
	path, _ := cmd.Flags().GetString("password-file")
	if path == "" {
		return os.Getenv("TOPI_WALLET_PASSWORD"), nil
	}
	text, err := input.File(path, cmd.InOrStdin())
	line, _, _ := strings.Cut(string(text), "\n")
	if err == nil && line == "" {
		err = fmt.Errorf("%s: its first line should be the passphrase, and is empty", input.Name(path))
	}
	return line, err
}

// Passphrase returns the passphrase that was given, or asks for it.
func Passphrase(cmd *cobra.Command, w wallet.Wallet) (string, error) {
	passphrase, err := GivenPassphrase(cmd)
	if passphrase == "" && err == nil {
		passphrase, err = Ask(cmd, "Passphrase of the wallet "+w.Name+": ")
	}
	if errors.Is(err, ErrNoTerminal) || errors.Is(err, io.EOF) || passphrase == "" && err == nil {
		return "", fmt.Errorf("the wallet %s is locked: give its passphrase on a terminal, with --password-file or in TOPI_WALLET_PASSWORD", w.Name)
	}
	return passphrase, err
}

// PrivateKeys reads the keys in a flag's value or, if that is "-", from a
// prompt or standard input. The output of "create key" can be read as it is.
func PrivateKeys(cmd *cobra.Command, value string) ([]antelope.PrivateKey, error) {
	var err error
	switch {
	case value != "-":
		if strings.TrimSpace(value) != antelope.DevelopmentKey().WIF() {
			fmt.Fprintln(cmd.ErrOrStderr(), "note: a private key on the command line stays in the shell's history; give - to be asked for it")
		}
	case term.IsTerminal(cmd.InOrStdin()):
		value, err = Ask(cmd, "Private key: ")
	default:
		var text []byte
		text, err = input.File("-", cmd.InOrStdin())
		value = string(text)
	}
	if err != nil {
		return nil, err
	}
	return ParsePrivateKeys([]byte(value))
}

// ParsePrivateKeys reads keys, one to a line.
func ParsePrivateKeys(text []byte) (keys []antelope.PrivateKey, _ error) {
	for i, line := range strings.Split(string(text), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "Public key:") {
			continue
		}
		key, err := antelope.ParsePrivateKey(strings.Trim(strings.TrimPrefix(line, "Private key:"), " \t\"'"))
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		keys = append(keys, key)
	}
	if len(keys) == 0 {
		return nil, errors.New("no private key was given")
	}
	return keys, nil
}
