package main

import (
	"cmp"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/write/graphs"
	"github.com/gravel/gravel/internal/write/patterns"
)

// compressionOutputFlags are what compress and resume take besides -o and --format.
func compressionOutputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "instances", Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: "list each substructure's instances by the input's vertex ids"},
		&cli.StringFlag{Name: "compressed", Category: cmdline.OutputCategory, Usage: "write the reduced graph to `FILE`, in the format of its extension"},
	}
}

// runCompression is what compress and resume share: one call, and its result out.
func runCompression(c *cli.Context, inputs []string, call func(gravel.CompressOptions) (*gravel.Compression, error)) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	resources, resourcesErr := cmdline.ReadResources(c, d)
	writer, writerErr := newCompressionWriter(c, inputs)
	if err := cmp.Or(resourcesErr, writerErr); err != nil {
		return err
	}
	result, err := call(gravel.CompressOptions{Resources: resources, OnLevel: func(l gravel.BeamLevel) {
		d.Printf("iteration %d, level %d: best value %.5g, with %s", l.Iteration, l.Edges, l.Value, cmdline.Plural(l.Instances, "instance"))
	}})
	if err != nil {
		return err
	}
	d.Clear()
	if err = writer.write(c, d, result); err == nil {
		summariseCompression(d, result)
	}
	return cmdline.Release(result, err)
}

type compressionWriter struct {
	format        patterns.Format
	graphFormat   graphs.Format
	to, reducedTo cmdline.Destination
}

func newCompressionWriter(c *cli.Context, inputs []string) (w compressionWriter, err error) {
	file, reduced := c.String("output"), c.String("compressed")
	if w.format, err = patterns.Choose(c.String("format"), file); err != nil {
		return w, err
	}
	w.to, err = cmdline.OpenDestination(file, inputs)
	if err = cmp.Or(compress.CheckFormat(w.format, c.Bool("instances")), err); err != nil || reduced == "" {
		return w, err
	}
	if w.graphFormat, err = graphs.Choose("", reduced); err == nil {
		w.reducedTo, err = cmdline.OpenDestination(reduced, inputs)
	}
	return w, err
}

// write writes the reduced graph first, so that a reader who closes the pipe of
// the substructures early still gets it.
func (w compressionWriter) write(c *cli.Context, d *cmdline.Display, result *gravel.Compression) error {
	if w.reducedTo != nil {
		if err := w.reducedTo(func(out io.Writer) error { return writeReduced(c, d, w.graphFormat.New(out), result) }); err != nil {
			return err
		}
	}
	return w.to(func(out io.Writer) error {
		return result.Write(c.Context, out, gravel.CompressWriteOptions{Format: w.format.Name(), Instances: c.Bool("instances")})
	})
}

func writeReduced(c *cli.Context, d *cmdline.Display, w graphs.Writer, result *gravel.Compression) error {
	for g, err := range result.Reduced(c.Context) {
		if err == nil {
			err = graphs.Write(w, 0, g)
		}
		if err != nil {
			return err
		}
	}
	err := w.Close()
	for _, loss := range graphs.Losses(w) {
		d.Printf("warning: %s", loss)
	}
	return err
}

func summariseCompression(d *cmdline.Display, result *gravel.Compression) {
	s := result.Summary
	d.Skipped(s.Skipped)
	if s.Crowded {
		d.Printf("the search left out some instances or edges at busy vertices: a higher --hub-limit follows more of them")
	}
	if s.Capped {
		d.Printf("the substructures were still improving at the usual size limit: --max-edges or --iterations goes further")
	}
	graphs := cmdline.Plural(s.Graphs, "graph")
	if s.Negative > 0 {
		graphs += " with " + cmdline.Plural(s.Negative, "negative example")
	}
	d.Printf("%s from %s: %s (%s, %s) reduced to %s and %s in %s", cmdline.Plural(len(result.Substructures), "substructure"), cmdline.Plural(s.Iterations, "iteration"),
		graphs, cmdline.Plural(s.Vertices, "vertex"), cmdline.Plural(s.Edges, "edge"), cmdline.Plural(s.VerticesLeft, "vertex"), cmdline.Plural(s.EdgesLeft, "edge"), d.Elapsed())
	switch {
	case len(result.Substructures) > 0:
	case s.Edges == 0:
		d.Printf("nothing repeats: the input has no edges")
	default:
		d.Printf("nothing repeats: no substructure of the sizes asked for has two separate instances. Try --overlap, --threshold or a lower --min-edges")
	}
}
