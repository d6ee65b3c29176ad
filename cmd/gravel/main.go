// Command gravel mines frequent subgraphs. Run "gravel help" for its commands.
package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/cmdline"
)

// version is set by scripts/release.
var version string

func main() { os.Exit(cmdline.Main(newApp())) }

func newApp() *cli.App {
	return &cli.App{
		Name:      "gravel",
		Usage:     "find the subgraphs that recur in a set of graphs",
		UsageText: "gravel COMMAND [arguments and flags]",
		Version:   cmdline.Version(version),
		Description: `Run "gravel COMMAND --help" for a command's flags.

Example:
  gravel mine examples/molecules.lg --support 25%`,
		Commands: []*cli.Command{
			mineCommand(), contrastCommand(), resumeCommand(), statusCommand(), checkCommand(), exportCommand(), batchCommand(),
			featuresCommand(), indexCommand(), queryCommand(), compressCommand(),
			statsCommand(), convertCommand(), generateCommand(), fromDBCommand(), completionCommand(), drawCommand(),
		},
	}
}
