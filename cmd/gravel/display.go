package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/gravel/gravel"
)

const (
	barWidth = 20
	// Off a terminal, a long stage gets a line this often.
	heartbeat = 15 * time.Second
	// A level this large that has grown this much is pointed out as it begins.
	explosivePatterns, explosiveGrowth = 50_000, 4
)

// display writes progress to standard error: a bar on a terminal, and otherwise
// whole lines only.
type display struct {
	out      io.Writer
	terminal bool
	began    time.Time

	stage              gravel.Progress
	stageBegan, spoken time.Time
	barShown           bool
}

func newDisplay(c *cli.Context) *display {
	if c.Bool("quiet") {
		return &display{out: io.Discard, began: time.Now()}
	}
	return &display{out: os.Stderr, terminal: term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb", began: time.Now()}
}

// printf writes a whole line, in place of the bar.
func (d *display) printf(format string, args ...any) {
	d.clear()
	fmt.Fprintf(d.out, format+"\n", args...)
}

func (d *display) notice(message string) { d.printf("%s", message) }

// clear removes the bar. Commands defer it, so that an error starts its own line.
func (d *display) clear() {
	if d.barShown {
		fmt.Fprint(d.out, "\r\x1b[K")
		d.barShown = false
	}
}

func (d *display) progress(p gravel.Progress) {
	now := time.Now()
	if p.Stage != d.stage.Stage || p.Level != d.stage.Level {
		d.stage, d.stageBegan, d.spoken = p, now, now
		if p.Before > 0 && p.Patterns >= max(explosivePatterns, explosiveGrowth*p.Before) {
			d.printf("level %d is growing fast: %s, %d times the level before. A higher --support or --max-edges %d would bound it",
				p.Level, plural(p.Patterns, "pattern"), p.Patterns/p.Before, p.Level-1)
		}
	}
	status := fmt.Sprintf("%3.0f%%", 100*p.Done)
	if elapsed, done := now.Sub(d.stageBegan), p.Done-d.stage.Done; elapsed > time.Second && done > 0 {
		status += fmt.Sprintf(", about %s left", time.Duration(float64(elapsed)*(1-p.Done)/done).Round(time.Second))
	}
	switch {
	case d.terminal:
		filled := min(barWidth, max(0, int(p.Done*barWidth)))
		line := fmt.Sprintf("%s [%s%s] %s", describeStage(p), strings.Repeat("#", filled), strings.Repeat("-", barWidth-filled), status)
		if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
			line = line[:min(len(line), width-1)]
		}
		fmt.Fprint(d.out, "\r", line, "\x1b[K")
		d.barShown = true
	case now.Sub(d.spoken) >= heartbeat:
		d.spoken = now
		d.printf("  %s: %s", describeStage(p), strings.TrimSpace(status))
	}
}

func describeStage(p gravel.Progress) string {
	switch {
	case p.Level == 0:
		return p.Stage
	case p.Patterns == 0:
		return fmt.Sprintf("level %d", p.Level)
	}
	return fmt.Sprintf("level %d, %s", p.Level, plural(p.Patterns, "pattern"))
}

// elapsed spells the time since the command began.
func (d *display) elapsed() string { return seconds(time.Since(d.began).Seconds()) }

func seconds(s float64) string {
	if s < 60 {
		return fmt.Sprintf("%.2fs", s)
	}
	return time.Duration(s * float64(time.Second)).Round(time.Second).String()
}

// plural spells a count with its noun.
func plural(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case noun == "vertex":
		return humanize.Comma(int64(n)) + " vertices"
	}
	return humanize.Comma(int64(n)) + " " + noun + "s"
}
