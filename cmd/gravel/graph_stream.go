package main

import (
	"cmp"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/graphs"
)

// graphStreamFlags are the flags of the commands that make graphs.
func graphStreamFlags() []cli.Flag {
	return []cli.Flag{
		cmdline.OutputFlag(),
		cmdline.FormatFlag(graphs.Names(), "gspan"),
	}
}

// graphStream calls write with a writer of graphs, which write must close.
type graphStream func(write func(graphs.Writer) error) error

// openGraphStream checks a format and a file before any work is done.
func openGraphStream(d *cmdline.Display, name, file string, inputs ...string) (graphStream, error) {
	format, formatErr := graphs.Choose(name, file)
	to, err := cmdline.OpenDestination(file, inputs)
	return func(write func(graphs.Writer) error) error {
		return to(func(out io.Writer) error {
			w := format.New(out)
			defer warnOfLosses(d, w)
			return write(w)
		})
	}, cmp.Or(formatErr, err)
}

func warnOfLosses(d *cmdline.Display, w graphs.Writer) {
	for _, loss := range graphs.Losses(w) {
		d.Printf("warning: %s", loss)
	}
}
