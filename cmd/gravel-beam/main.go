// Command gravel-beam mines frequent subgraphs on a cluster, with Apache Beam. Run
// "gravel-beam mine --help" for its flags.
package main

import (
	"flag"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/gcs" // It registers itself.
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/cmdline"
)

// version is set by the linker.
var version string

func main() {
	// On a cluster Beam starts this same binary as each worker.
	if slices.Contains(os.Args[1:], "--worker=true") {
		flag.Parse()
		beam.Init() // It does not return in a worker.
	}
	os.Exit(cmdline.Main(&cli.App{
		Name:      "gravel-beam",
		Usage:     "find the subgraphs that recur in a set of graphs, on a cluster",
		UsageText: "gravel-beam mine INPUT... --support S -o FILE [flags]",
		Version:   cmdline.Version(version),
		Commands:  []*cli.Command{cmdline.LeadWith(mineCommand(), "support", "output", "parts", "runner", "endpoint")},
	}))
}
