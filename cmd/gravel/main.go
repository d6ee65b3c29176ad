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

Examples:
  gravel mine examples/molecules.csv --support 25% --closed -o patterns.html
  gravel contrast examples/screen.csv --class toxic -o alerts.html`,
		Commands: []*cli.Command{
			cmdline.LeadWith(mineCommand(), "support", "closed", "max-edges", "output", "memory"),
			cmdline.LeadWith(contrastCommand(), "class", "focus", "best", "output"),
			cmdline.LeadWith(featuresCommand(), "output", "counts", "class"),
			cmdline.LeadWith(compressCommand(), "iterations", "best", "max-edges", "output"),
			cmdline.LeadWith(indexCommand(), "store"),
			cmdline.LeadWith(queryCommand(), "store", "smiles", "count"),
			statsCommand(), cmdline.LeadWith(convertCommand(), "output", "format"), fromDBCommand(),
			cmdline.LeadWith(generateCommand(), "graphs", "vertices", "edges", "plant", "output"),
			cmdline.LeadWith(exportCommand(), "support", "closed", "output"),
			resumeCommand(), statusCommand(), checkCommand(), batchCommand(), completionCommand(), drawCommand(),
		},
	}
}
