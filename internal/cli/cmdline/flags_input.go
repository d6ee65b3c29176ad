package cmdline

import (
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read"
)

// InputCategory is a heading in the help.
const InputCategory = "Input"

// InputFlags are the flags of every command that reads graphs.
func InputFlags() []cli.Flag {
	toggle := func(name, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Category: InputCategory, DisableDefaultText: true, Usage: usage}
	}
	text := func(name, usual, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Category: InputCategory, DefaultText: usual, Usage: usage}
	}
	return []cli.Flag{
		text("input-format", "by content and extension", "read the input as `FORMAT`: "+read.FormatNames()),
		text("encoding", "UTF-8, or else Windows-1252", "read text in the character set `NAME`"),
		toggle("directed", "read edges as directed, unless the file marks them as undirected"),
		toggle("undirected", "drop every edge's direction"),
		text("vertex-label", "label", "take vertex labels from the attribute or column `NAME`, or none"),
		text("edge-label", "label", "take edge labels from the attribute or column `NAME`, or none"),
		text("graph-id", "", "take graph ids from the column, SDF field or attribute `NAME`"),
		text("class", "class", "take classes from the column, SDF field or attribute `NAME`"),
		text("smiles-column", "", "take SMILES from the `COLUMN` with this name or number"),
		toggle("hydrogens", "keep the hydrogen atoms that molecules list"),
		text("bonds", "aromatic", "`HOW` to read bonds: aromatic recognises such rings, as-written does not"),
		toggle("simple", "merge repeated edges and drop loops"),
		toggle("skip-invalid", "leave out broken records, and count them"),
	}
}

// ReadInput returns the input made of paths, as the input flags say to read it.
func ReadInput(c *cli.Context, paths []string) (gravel.Input, error) {
	in := gravel.Input{Paths: paths, ReadOptions: gravel.ReadOptions{
		Format: c.String("input-format"), Encoding: c.String("encoding"),
		VertexLabel: c.String("vertex-label"), EdgeLabel: c.String("edge-label"),
		GraphID: c.String("graph-id"), Class: c.String("class"), SMILESColumn: c.String("smiles-column"),
		Hydrogens: c.Bool("hydrogens"), BondsAsWritten: c.String("bonds") == "as-written",
		Simple: c.Bool("simple"), SkipInvalid: c.Bool("skip-invalid"),
	}}
	if bonds := c.String("bonds"); bonds != "" && bonds != "aromatic" && !in.BondsAsWritten {
		return in, Usagef("--bonds %s is unknown: give aromatic or as-written", bonds)
	}
	switch {
	case c.Bool("directed") && c.Bool("undirected"):
		return in, Usagef("--directed and --undirected exclude each other: give one")
	case c.Bool("directed"):
		in.Direction = graph.Directed
	case c.Bool("undirected"):
		in.Direction = graph.Undirected
	}
	return in, read.Check(read.Options(in.ReadOptions))
}
