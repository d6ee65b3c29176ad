// Package report writes a run's patterns as one HTML page that works offline.
//
// The summary is plain HTML. The patterns follow as JSON Lines, each with its
// drawing, and the page's script turns only those in view into elements, so the
// page opens at once.
package report

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"io"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/patterns"
	"github.com/gravel/gravel/internal/write/patterns/dfscode"
	"github.com/gravel/gravel/internal/write/patterns/smarts"
	"github.com/gravel/gravel/internal/write/report/draw"
	"github.com/gravel/gravel/internal/write/report/page"
)

// longestText is where a report cuts off a label, an id or a class.
const longestText = 200

var (
	//go:embed report.css
	style string
	//go:embed report.js
	script string
)

// flowStyle makes room for patterns that are drawn from top to bottom.
const flowStyle = "#cards .figure { height: 270px; }\n.overview .figure, dialog .card .figure { height: 380px; }\n"

// Request is what the user asked for, beyond what a listing says.
type Request struct {
	Inputs []string
	Ignore dataset.Ignore
	Top    int
	Limits lattice.Limits
}

// WriteAs writes a listing in the named format, which may be the report.
func WriteAs(ctx context.Context, w io.Writer, name string, l *listing.Listing, run patterns.Run, request Request) (listing.Totals, error) {
	switch format, err := patterns.Choose(name, ""); {
	case err != nil:
		return listing.Totals{}, err
	case format.Name() == patterns.HTML:
		return write(ctx, w, l, run, request)
	default:
		return l.Write(ctx, w, format, run)
	}
}

// write writes the report of a listing.
func write(ctx context.Context, w io.Writer, l *listing.Listing, run patterns.Run, request Request) (listing.Totals, error) {
	sizes, err := l.Sizes(ctx)
	if err != nil {
		return listing.Totals{}, err
	}
	out := bufio.NewWriter(w)
	s := newSummary(l, run, request, sizes)
	frame := page.Page{Title: s.Title, Style: style, Script: script}
	if l.Set.DirectedEdges > 0 {
		frame.Style += flowStyle
	}
	// The writer's errors stick, and Flush returns the first.
	_, _ = out.WriteString(frame.Head() + `<script type="application/x-ndjson" id="data">` + "\n")
	// The encoder escapes < and >, so no text can end the element.
	g := gallery{summary: s, run: run, lines: json.NewEncoder(out), smarts: smarts.Speller{WholeRings: run.WholeRings, Charges: run.Charges}}
	g.examples = newExamples(ctx, l, g.lines, min(s.Patterns, mostPatterns, cmp.Or(l.Best, mostPatterns)))
	if err := g.lines.Encode(line{Run: s.forScript()}); err != nil {
		return listing.Totals{}, err
	}
	totals, err := l.Sample(ctx, s.Selection.keep, g.add)
	if err != nil {
		return totals, err
	}
	_, _ = out.WriteString("</script>\n")
	if err := s.write(out); err != nil {
		return totals, err
	}
	_, _ = out.WriteString(frame.Tail())
	return totals, out.Flush()
}

// line is a line of the page's data. The script declares the same types.
type line struct {
	Run     *runData `json:"run,omitempty"`
	Pattern *card    `json:"pattern,omitempty"`
	Figure  *figure  `json:"figure,omitempty"`
}

type runData struct {
	Graphs    int         `json:"graphs"`
	Classes   []classData `json:"classes"`
	Statistic string      `json:"statistic"`
	// Network says that supports are numbers of vertices, which Graphs then counts.
	Network bool `json:"network,omitempty"`
}

type classData struct {
	Name   string `json:"name"`
	Graphs int    `json:"graphs"`
}

type card struct {
	ID       int       `json:"id"`
	Support  int       `json:"support"`
	Vertices int       `json:"vertices"`
	Edges    int       `json:"edges"`
	Labels   []string  `json:"labels"`
	SVG      string    `json:"svg"`
	SMARTS   string    `json:"smarts,omitempty"`
	DFSCode  string    `json:"dfsCode,omitempty"`
	Classes  []int     `json:"classes,omitempty"`
	Score    float64   `json:"score"`
	Examples []example `json:"examples,omitempty"`
}

// gallery writes the cards.
type gallery struct {
	summary  *summary
	run      patterns.Run
	lines    *json.Encoder
	examples *examples
	smarts   smarts.Speller
	codes    dfscode.Finder
}

func (g *gallery) add(p *graph.Pattern, where listing.Where) (err error) {
	c := card{
		ID: p.ID, Support: p.Support, Vertices: len(p.Vertices), Edges: len(p.Edges),
		Labels: distinctLabels(p), SVG: draw.SVG(p.Vertices, p.Edges), Classes: p.ClassSupports,
	}
	if g.run.Molecules {
		c.SMARTS = g.smarts.SMARTS(p)
	}
	if g.run.DFSCode {
		c.DFSCode = g.codes.Minimum(p).String()
	}
	if statistic := g.summary.Statistic; statistic != nil {
		c.Score = statistic.Score(g.run.Classes, p.ClassSupports)
	}
	if where.Example != nil {
		c.Examples, err = g.examples.inNetwork(p, where)
	} else {
		c.Examples, err = g.examples.of(p, where.Graphs)
	}
	if err != nil {
		return err
	}
	return g.lines.Encode(line{Pattern: &c})
}

func distinctLabels(p *graph.Pattern) (labels []string) {
	for _, label := range p.Vertices {
		labels = append(labels, draw.Clip(label, longestText))
	}
	for _, e := range p.Edges {
		labels = append(labels, draw.Clip(e.Label, longestText))
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}
