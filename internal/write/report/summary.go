package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/patterns"
	"github.com/gravel/gravel/internal/write/report/draw"
)

//go:embed summary.html
var summaryTemplate string

// mostBars is the most bars in the chart. Beyond that, each covers several sizes.
const mostBars = 40

// summary is what the template shows. It holds no time, so that equal runs give
// equal pages.
type summary struct {
	*listing.Listing
	Run       patterns.Run
	Title     string
	Scope     string
	Support   int
	Patterns  int
	Bars      []bar
	Statistic *classes.Statistic
	Selection *selection
}

// bar counts the patterns of From to To edges. Height is in percent.
type bar struct {
	From, To, Patterns int
	Height             float64
}

func newSummary(l *listing.Listing, run patterns.Run, request Request, sizes []int) *summary {
	s := &summary{
		Listing: l, Run: run, Title: title(request.Inputs), Scope: scope(l, request), Support: max(l.Filter.Support, l.Filter.Cut),
		Bars: bars(sizes), Statistic: l.Rank, Selection: newSelection(sizes, l.Rank != nil),
	}
	for _, count := range sizes {
		s.Patterns += count
	}
	if s.Statistic == nil && len(run.Classes) > 1 {
		s.Statistic = classes.ChiSquare()
	}
	return s
}

func (s *summary) write(w io.Writer) error {
	t, err := template.New("summary").Funcs(template.FuncMap{
		"comma": func(n int) string { return humanize.Comma(int64(n)) },
		"brief": brief,
		"clip":  func(text string) string { return draw.Clip(text, longestText) },
		"share": func(n int) string {
			return humanize.FtoaWithDigits(100*float64(n)/float64(max(1, s.population()))+0.005, 2) + "%"
		},
	}).Parse(summaryTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, s)
}

func (s *summary) forScript() *runData {
	data := &runData{Graphs: s.population(), Network: s.Network != nil, Classes: []classData{}}
	for _, class := range s.Run.Classes {
		data.Classes = append(data.Classes, classData{draw.Clip(class.Name, longestText), class.Graphs})
	}
	if s.Statistic != nil {
		data.Statistic = s.Statistic.Title
	}
	return data
}

// title names no folder, since reports get passed on.
// population returns what a support is a share of.
func (s *summary) population() int {
	if s.Network != nil {
		return s.Set.Vertices
	}
	return s.Set.Graphs
}

func title(inputs []string) string {
	if len(inputs) == 0 || inputs[0] == "-" {
		return "Frequent subgraphs"
	}
	title := "Frequent subgraphs of " + filepath.Base(inputs[0])
	if len(inputs) > 1 {
		title += fmt.Sprintf(" and %d more", len(inputs)-1)
	}
	return title
}

// scope says in a sentence or two which patterns the run reports.
func scope(l *listing.Listing, request Request) string {
	f, text := l.Filter, "All connected patterns"
	switch {
	case f.Maximal:
		text = "The maximal patterns"
	case f.Closed:
		text = "The closed patterns"
	}
	switch {
	case f.MaxEdges == max(1, f.MinEdges):
		text += fmt.Sprintf(" of size %d", f.MaxEdges)
	case f.MinEdges > 1 && f.MaxEdges > 0:
		text += fmt.Sprintf(" of %d to %d edges", f.MinEdges, f.MaxEdges)
	case f.MinEdges > 1:
		text += fmt.Sprintf(" of %d or more edges", f.MinEdges)
	case f.MaxEdges > 0:
		text += fmt.Sprintf(" of size up to %d", f.MaxEdges)
	}
	if least := humanize.Comma(int64(max(f.Support, f.Cut))); l.Network != nil {
		text += " of which each vertex has at least " + least + " images in the network"
	} else {
		text += " that occur in at least " + least + " of the graphs"
	}
	if request.Top > 0 {
		text += fmt.Sprintf(": the top %d by support, with ties", request.Top)
	}
	if text += "."; request.Limits.Shape != "" {
		text += " Only " + request.Limits.Shape + "s were looked for."
	}
	if l.LowerBounds {
		text += " The supports are lower bounds."
	}
	if l.MaxRing > 0 {
		text += fmt.Sprintf(" All rings are whole, and have at most %d edges.", l.MaxRing)
	}
	if request.Limits.MaxVertices > 0 {
		text += fmt.Sprintf(" None has more than %d vertices.", request.Limits.MaxVertices)
	}
	if request.Ignore.Vertex {
		text += " Vertex labels were ignored."
	}
	if request.Ignore.Edge {
		text += " Edge labels were ignored."
	}
	return text
}

func bars(sizes []int) (bars []bar) {
	first := slices.IndexFunc(sizes, func(count int) bool { return count > 0 })
	width, highest := (len(sizes)-first+mostBars-1)/mostBars, 0
	for from := first; first >= 0 && from < len(sizes); from += width {
		b := bar{From: from, To: min(from+width, len(sizes)) - 1}
		for _, count := range sizes[b.From : b.To+1] {
			b.Patterns += count
		}
		bars, highest = append(bars, b), max(highest, b.Patterns)
	}
	for i := range bars {
		bars[i].Height = float64(1000*bars[i].Patterns/highest) / 10
	}
	return bars
}

// brief spells a count in at most four characters.
func brief(n int) string {
	digits := 0
	value, prefix := humanize.ComputeSI(float64(n))
	if value < 9.95 {
		digits = 1
	}
	return strings.TrimSuffix(fmt.Sprintf("%.*f", digits, value), ".0") + prefix
}

// A page holds at most so many patterns, with so many edges in all.
const (
	mostPatterns = 2000
	mostEdges    = 50_000
)

// selection picks the patterns of a gallery as they pass in their final order.
type selection struct {
	// Quota is the most patterns of one size, unless they are ranked. Then the
	// first that fit are kept, whatever their size.
	Quota  int
	Ranked bool
	// Shown counts the patterns kept so far, and Largest is their greatest size.
	Shown, Largest int
	// Full says that a pattern has found no room, so that no later one is kept.
	Full bool

	bySize []int
	edges  int
}

// newSelection takes the number of patterns of each size. Every size gets the same
// quota, as high as fits, and at least 1.
func newSelection(sizes []int, ranked bool) *selection {
	s := &selection{Quota: 1, Ranked: ranked, bySize: make([]int, len(sizes))}
	fits := func(quota int) bool {
		patterns, edges := 0, 0
		for size, count := range sizes {
			patterns, edges = patterns+min(count, quota), edges+size*min(count, quota)
		}
		return patterns <= mostPatterns && edges <= mostEdges
	}
	for s.Quota < mostPatterns && fits(s.Quota+1) {
		s.Quota++
	}
	return s
}

func (s *selection) keep(edges int) bool {
	if !s.Ranked && s.bySize[edges] == s.Quota {
		return false
	}
	if s.Full = s.Full || s.Shown == mostPatterns || s.edges+edges > mostEdges; s.Full {
		return false
	}
	s.Shown, s.Largest, s.edges = s.Shown+1, max(s.Largest, edges), s.edges+edges
	s.bySize[edges]++
	return true
}
