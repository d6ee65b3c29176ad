package cmdline

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/gravel/gravel"
)

const (
	barWidth = 20
	// The margin keeps an echoed ^C on the bar's line, which can then be cleared.
	margin = 3
	// Off a terminal, a long stage gets a line this often.
	heartbeat = 15 * time.Second
	// A level this large that has grown this much is pointed out as it begins.
	explosivePatterns, explosiveGrowth = 50_000, 4
)

// Display writes progress to standard error: a bar on a terminal, and otherwise
// whole lines only.
type Display struct {
	out io.Writer
	// Terminal says that there is a bar.
	Terminal bool
	began    time.Time

	stage              gravel.Progress
	stageBegan, spoken time.Time
	barShown           bool
}

// NewDisplay returns the display that the flags and the terminal call for.
func NewDisplay(c *cli.Context) *Display {
	if c.Bool("quiet") {
		return &Display{out: io.Discard, began: time.Now()}
	}
	return &Display{out: os.Stderr, Terminal: term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb", began: time.Now()}
}

// Printf writes a whole line, in place of the bar. One that says what was left out or guessed
// shows under --quiet too.
func (d *Display) Printf(format string, args ...any) {
	d.Clear()
	line, out := fmt.Sprintf(format, args...), d.out
	if strings.HasPrefix(line, "warning: ") || strings.HasPrefix(line, "note: ") {
		out = os.Stderr
	}
	fmt.Fprintln(out, Printable(line))
}

// Printable spells out the characters by which users' text could command a terminal.
func Printable(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r != '\n' && r != '\t' && unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
	return b.String()
}

// Notice writes a remark from the library.
func (d *Display) Notice(message string) { d.Printf("%s", message) }

// Skipped says how many broken records were left out, if any.
func (d *Display) Skipped(records int) {
	if records > 0 {
		d.Printf("skipped %s", Plural(records, "invalid record"))
	}
}

// Clear removes the bar. Commands defer it, so that an error starts its own line.
func (d *Display) Clear() {
	if d.barShown {
		fmt.Fprint(d.out, "\r\x1b[K")
		d.barShown = false
	}
}

// Progress shows how far the job is.
func (d *Display) Progress(p gravel.Progress) {
	now := time.Now()
	if p.Stage != d.stage.Stage || p.Level != d.stage.Level {
		d.stage, d.stageBegan, d.spoken = p, now, now
		if p.PatternsBefore > 0 && p.Patterns >= max(explosivePatterns, explosiveGrowth*p.PatternsBefore) {
			d.Printf("level %d is growing fast: %s, %d times the level before. A higher --support or --max-edges %d would bound it",
				p.Level, Plural(p.Patterns, "pattern"), p.Patterns/p.PatternsBefore, p.Level-1)
		}
	}
	status := fmt.Sprintf("%3.0f%%", 100*p.Done)
	if elapsed, done := now.Sub(d.stageBegan), p.Done-d.stage.Done; elapsed > time.Second && done > 0 {
		if left := time.Duration(float64(elapsed) * (1 - p.Done) / done).Round(time.Second); left > 0 {
			status += fmt.Sprintf(", about %s left", left)
		}
	}
	switch {
	case d.Terminal:
		filled := min(barWidth, max(0, int(p.Done*barWidth)))
		line := fmt.Sprintf("%s [%s%s] %s", DescribeStage(p), strings.Repeat("#", filled), strings.Repeat("-", barWidth-filled), status)
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > margin {
			line = line[:min(len(line), width-margin)]
		}
		fmt.Fprint(d.out, "\r", line, "\x1b[K")
		d.barShown = true
	case now.Sub(d.spoken) >= heartbeat:
		d.spoken = now
		d.Printf("  %s: %s", DescribeStage(p), strings.TrimSpace(status))
	}
}

// DescribeStage names what a job is doing.
func DescribeStage(p gravel.Progress) string {
	switch {
	case p.Level == 0:
		return Printable(p.Stage)
	case p.Patterns == 0:
		return fmt.Sprintf("level %d", p.Level)
	}
	return fmt.Sprintf("level %d, %s", p.Level, Plural(p.Patterns, "pattern"))
}

// Elapsed spells the time since the command began.
func (d *Display) Elapsed() string { return Seconds(time.Since(d.began).Seconds()) }

// Seconds spells a duration.
func Seconds(s float64) string {
	if s < 60 {
		return fmt.Sprintf("%.2fs", s)
	}
	return time.Duration(s * float64(time.Second)).Round(time.Second).String()
}

// DescribeSet spells the size of a set.
func DescribeSet(graphs, vertices, edges int) string {
	return fmt.Sprintf("%s (%s, %s)", Plural(graphs, "graph"), Plural(vertices, "vertex"), Plural(edges, "edge"))
}

// Plural spells a count with its noun.
func Plural(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case noun == "vertex":
		return humanize.Comma(int64(n)) + " vertices"
	case noun == "query":
		return humanize.Comma(int64(n)) + " queries"
	}
	return humanize.Comma(int64(n)) + " " + noun + "s"
}
