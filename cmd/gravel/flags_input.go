package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
)

const inputCategory = "Input"

// inputFlags are the flags of every command that reads graphs.
func inputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "directed", Category: inputCategory, DisableDefaultText: true, Usage: "read edges as directed, unless the file marks them as undirected"},
		&cli.BoolFlag{Name: "undirected", Category: inputCategory, DisableDefaultText: true, Usage: "drop every edge's direction"},
	}
}

// readInput returns the input made of paths, as the input flags say to read it.
func readInput(c *cli.Context, paths []string) (gravel.Input, error) {
	in := gravel.Files(paths...)
	switch {
	case c.Bool("directed") && c.Bool("undirected"):
		return in, usagef("--directed and --undirected exclude each other: give one")
	case c.Bool("directed"):
		in.Direction = gravel.Directed
	case c.Bool("undirected"):
		in.Direction = gravel.Undirected
	}
	return in, nil
}
