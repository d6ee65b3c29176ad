package cmdline

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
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

// Display writes progress to standard error: a bar on a terminal, otherwise whole
// lines only, and with --progress json one object a line.
type Display struct {
	out io.Writer
	// Terminal says that there is a bar.
	Terminal bool
	call     *call
	began    time.Time

	stage              gravel.Progress
	stageBegan, spoken time.Time
	// barLength is that of the bar that is shown, if any.
	barLength int
	growth    growth
}

// Fields are the members that a line has as JSON, besides its type and message.
type Fields map[string]any

// NewDisplay returns the display that the flags and the terminal call for.
func NewDisplay(c *cli.Context) *Display {
	d := &Display{out: io.Discard, call: callOf(c.Context), began: time.Now()}
	if !c.Bool("quiet") {
		d.out, d.Terminal = os.Stderr, !d.call.json && term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	}
	return d
}

// Printf writes a whole line, in place of the bar. One that says what was left out or guessed
// shows under --quiet too.
func (d *Display) Printf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if kind, message, _ := strings.Cut(line, ": "); kind != "warning" && kind != "note" {
		d.Report("info", nil, "%s", line)
	} else if d.Clear(); d.call.json {
		writeEvent(os.Stderr, "warning", message, nil)
	} else {
		fmt.Fprintln(os.Stderr, Printable(line))
	}
}

// Report is Printf for a line that programs know by its kind, such as "summary".
func (d *Display) Report(kind string, fields Fields, format string, args ...any) {
	if d.Clear(); d.call.json {
		writeEvent(d.out, kind, fmt.Sprintf(format, args...), fields)
	} else {
		fmt.Fprintln(d.out, Printable(fmt.Sprintf(format, args...)))
	}
}

func writeEvent(w io.Writer, kind, message string, fields Fields) {
	event := Fields{"type": kind, "message": message}
	maps.Copy(event, fields)
	_ = json.NewEncoder(w).Encode(event) // There is nowhere left to say so.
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
