package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/report/draw"
)

// drawCommand serves the Python package, which ships with its own binary. It is hidden, and no promise.
func drawCommand() *cli.Command {
	return &cli.Command{
		Name: "draw", Hidden: true, Usage: "write a line of SVG for each graph", Flags: cmdline.BudgetFlags(),
		Action: func(c *cli.Context) error {
			_, err := gravel.Files(c.Args().Slice()...).Each(c.Context, gravel.Resources{}, func(g *graph.Graph) error {
				labels := make([]string, len(g.Vertices))
				for v, vertex := range g.Vertices {
					labels[v] = vertex.Label
				}
				_, err := fmt.Fprintln(cmdline.Stdout{}, draw.Standalone(labels, g.Edges))
				return err
			})
			return err
		},
	}
}
