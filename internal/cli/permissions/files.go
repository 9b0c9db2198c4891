package permissions

import (
	_ "embed"

	"github.com/spf13/cobra"
)

// filesHelp is itself a permission file, so that it can be saved and tried.
//
//go:embed files.yaml
var filesHelp string

func filesTopic() *cobra.Command {
	return &cobra.Command{Use: "files", Short: "The permission file, by a whole example", Long: filesHelp}
}
