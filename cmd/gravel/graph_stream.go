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

// openGraphStream checks the flags above before any work is done.
func openGraphStream(c *cli.Context, d *cmdline.Display, inputs ...string) (graphStream, error) {
	format, formatErr := graphs.Choose(c.String("format"), c.String("output"))
	to, err := cmdline.OpenDestination(c.String("output"), inputs)
	return func(write func(graphs.Writer) error) error {
		return to(func(out io.Writer) error {
			w := format.New(out)
			err := write(w)
			for _, loss := range graphs.Losses(w) {
				d.Printf("warning: %s", loss)
			}
			return err
		})
	}, cmp.Or(formatErr, err)
}
