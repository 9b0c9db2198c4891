// Package argument reads what is given on the command line or in a file that it names: JSON,
// transactions, authorities and keys. It also tells what a word is that stands in the wrong place.
package argument

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/signing/esr"
)

// IsJSON reports whether an argument is JSON itself rather than a file's name.
// Windows's cmd.exe passes on the single quotes around it.
func IsJSON(arg string) bool {
	arg = strings.TrimLeft(arg, " \t\r\n'")
	return strings.HasPrefix(arg, "{") || strings.HasPrefix(arg, "[")
}

// ReadJSON gives use the JSON that an argument is, or names as a file or as "-"
// for standard input. Errors from use are put down to that file.
func ReadJSON(cmd *cobra.Command, arg string, use func(text []byte) error) error {
	return read(cmd, arg, IsJSON(arg), input.RelaxedJSON, use)
}

// IsRequest reports whether an argument is a signing request's link itself.
func IsRequest(arg string) bool {
	_, noFile := os.Stat(arg)
	return noFile != nil && esr.In([]byte(arg))
}

// ReadTransaction is [ReadJSON] for a transaction, which may also be a signing request.
func ReadTransaction(cmd *cobra.Command, arg string, use func(text []byte) error) error {
	return read(cmd, arg, IsJSON(arg) || IsRequest(arg), transactionText, use)
}

func transactionText(data []byte) ([]byte, error) {
	if text, err := input.Text(data); err == nil && permfile.Is(text) {
		return nil, errors.New("this is a permission file, not a transaction; 'topi plan' shows what applying it would do")
	}
	return question.TransactionText(data)
}

// unquoted drops the single quotes that Windows's cmd.exe passes on.
func unquoted(arg string) string { return strings.Trim(arg, " \t\r\n'") }

func read(cmd *cobra.Command, arg string, inPlace bool, tidy func([]byte) ([]byte, error), use func(text []byte) error) error {
	data, where := []byte(unquoted(arg)), ""
	if !inPlace {
		var err error
		if data, err = input.Raw(arg, cmd.InOrStdin()); err != nil {
			return err
		}
		where = input.Name(arg) + ": "
	}
	text, err := tidy(data)
	if err == nil {
		err = use(text)
	}
	if err != nil {
		return fmt.Errorf("%s%w", where, err)
	}
	return nil
}

// AddSigner defines --signer.
func AddSigner(cmd *cobra.Command, signer *string) {
	cmd.Flags().StringVar(signer, "signer", "", "read a signing request as the wallet of `ACCOUNT[@PERMISSION]` would")
}

// FilesHelp ends the help of a command that takes a permission file.
const FilesHelp = "\n\n'topi help files' shows a permission file."

// APermissionFile is what such a command expects, for [Mistaken].
const APermissionFile = "a permission file"

// ReadPermissions is [permfile.Read] for a path that a user typed.
func ReadPermissions(path string, stdin io.Reader) (*permfile.File, error) {
	file, err := permfile.Read(path, stdin)
	return file, Mistaken(path, APermissionFile, err)
}

// ReadABI reads a .abi file, or a saved reply of get_abi.
func ReadABI(cmd *cobra.Command, path string) (def *abi.Def, err error) {
	err = ReadJSON(cmd, path, func(text []byte) error {
		var reply struct{ ABI *abi.Def }
		if json.Unmarshal(text, &reply) == nil && reply.ABI != nil {
			def = reply.ABI
		} else if err := json.Unmarshal(text, &def); err != nil {
			return err
		}
		_, err := abi.Compile(def)
		return err
	})
	return def, err
}

// ReadKeys reads one public key, or a JSON array of them.
func ReadKeys(cmd *cobra.Command, arg string) (keys []antelope.PublicKey, err error) {
	if IsJSON(arg) {
		err = ReadJSON(cmd, arg, func(text []byte) error { return json.Unmarshal(text, &keys) })
		return keys, err
	}
	key, err := antelope.ParsePublicKey(strings.TrimSpace(arg))
	return []antelope.PublicKey{key}, err
}
