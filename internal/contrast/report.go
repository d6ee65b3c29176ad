package contrast

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"html/template"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/gravel/gravel/internal/write/patterns"
	"github.com/gravel/gravel/internal/write/patterns/smarts"
	"github.com/gravel/gravel/internal/write/report/draw"
	"github.com/gravel/gravel/internal/write/report/page"
)

const (
	// mostShown is the most findings on a page.
	mostShown = 100
	// longestText is where the page cuts off a name.
	longestText = 80
)

var (
	//go:embed report.css
	reportStyle string
	//go:embed report.html
	reportTemplate string
)

// card is what the page shows of a finding.
type card struct {
	*Finding
	Rank     int
	Drawing  template.HTML
	SMARTS   string
	Examples []example
}

// writeReport writes one page, which holds no script and no time.
func (r *Result) writeReport(ctx context.Context, w io.Writer, run patterns.Run) error {
	x, err := r.newExamples(ctx)
	if err != nil {
		return err
	}
	var cards []card
	speller := smarts.Speller{WholeRings: run.WholeRings, Charges: run.Charges}
	for f, err := range r.Findings(ctx) {
		if err != nil {
			return err
		}
		c := card{Finding: f, Rank: f.ID + 1, Drawing: template.HTML(draw.SVG(f.Vertices, f.Edges))}
		if c.Examples, err = x.of(f); err != nil {
			return err
		}
		if run.Molecules {
			c.SMARTS = speller.SMARTS(&f.Pattern)
		}
		if cards = append(cards, c); len(cards) == mostShown {
			break
		}
	}
	frame := page.Page{Title: "What sets " + draw.Clip(r.Summary.Focus, longestText) + " apart", Style: reportStyle}
	noun := "graphs"
	if run.Molecules {
		noun = "molecules"
	}
	t, err := template.New("report").Funcs(template.FuncMap{
		"comma": func(n int) string { return humanize.Comma(int64(n)) },
		"plus":  func(a, b int) int { return a + b },
		"minus": func(a, b int) int { return a - b },
		"text": func(text string) template.HTML {
			return template.HTML("<bdi>" + draw.Escape(draw.Clip(text, longestText)) + "</bdi>")
		},
		"percent": func(n, of int) string { return figure(100*float64(n)/float64(max(1, of))) + "%" },
		"figure":  figure,
		"chance":  chance,
	}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	// The writer's errors stick, and Flush returns the first.
	_, _ = out.WriteString(frame.Head())
	err = t.Execute(out, struct {
		Summary
		Noun  string
		All   bool
		Cards []card
	}{r.Summary, noun, r.run.Settings.All, cards})
	_, _ = out.WriteString(frame.Tail())
	return cmp.Or(err, out.Flush())
}

// figure spells a number to two digits, or as a whole one.
func figure(x float64) string {
	if x >= 10 {
		return humanize.Comma(int64(math.Round(x)))
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// chance spells a p-value.
func chance(p float64) template.HTML {
	switch digits, exponent, _ := strings.Cut(strconv.FormatFloat(p, 'e', 0, 64), "e-"); {
	case p >= 0.0005:
		return template.HTML(figure(p))
	case p < 1e-300:
		return "&lt; 10<sup>−300</sup>"
	default:
		return template.HTML(digits + " × 10<sup>−" + strings.TrimLeft(exponent, "0") + "</sup>")
	}
}
