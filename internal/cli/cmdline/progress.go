package cmdline

import (
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/budget"
	"golang.org/x/term"
)

const (
	barWidth = 20
	// The margin keeps an echoed ^C on the bar's line, which can then be cleared.
	margin = 3
	// Off a terminal, a long stage gets a line this often.
	heartbeat = 15 * time.Second
)

// Clear removes the bar. Commands defer it, so that an error starts its own line.
func (d *Display) Clear() {
	if d.barLength > 0 {
		fmt.Fprintf(d.out, "\r%*s\r", d.barLength+margin-1, "")
		d.barLength = 0
	}
}

// Progress shows how far the job is.
func (d *Display) Progress(p gravel.Progress) {
	now := time.Now()
	if d.call.store.Store(&p.Store); p.Stage != d.stage.Stage || p.Level != d.stage.Level {
		d.stage, d.stageBegan, d.spoken = p, now, now
		if warning := d.growth.judge(p); warning != "" {
			d.Report("warning", nil, "%s. A higher --support, --max-edges %d or --time-limit would bound it", warning, p.Level-1)
		}
	}
	fields := Fields{"stage": p.Stage, "level": p.Level, "patterns": p.Patterns, "done": p.Done, "disk": p.Disk}
	status := fmt.Sprintf("%3.0f%%", 100*p.Done)
	if elapsed, done := now.Sub(d.stageBegan), p.Done-d.stage.Done; elapsed > time.Second && done > 0 {
		if left := time.Duration(float64(elapsed) * (1 - p.Done) / done).Round(time.Second); left > 0 {
			status += fmt.Sprintf(", %s left in this %s", left, map[bool]string{true: "level", false: "step"}[p.Level > 0])
			fields["stage_seconds_left"] = left.Seconds()
		}
	}
	if p.Disk >= budget.MiB {
		status += ", " + humanize.IBytes(uint64(p.Disk)) + " on disk"
	}
	switch {
	case d.call.json:
		writeEvent(d.out, "progress", DescribeStage(p), fields)
	case d.Terminal:
		d.drawBar(p, status)
	case now.Sub(d.spoken) >= heartbeat:
		d.spoken = now
		d.Printf("  %s: %s", DescribeStage(p), strings.TrimSpace(status))
	}
}

// drawBar uses no escape codes, which a Windows console may not know. A narrow terminal gets a shorter bar.
func (d *Display) drawBar(p gravel.Progress, status string) {
	room := math.MaxInt
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > margin {
		room = width - margin
	}
	stage := DescribeStage(p)
	width := min(barWidth, max(5, room-len(stage)-len(status)-4))
	filled := min(width, max(0, int(p.Done*float64(width))))
	line := fmt.Sprintf("%s [%s%s] %s", stage, strings.Repeat("#", filled), strings.Repeat("-", width-filled), status)
	d.barLength = min(room, max(d.barLength, len(line)))
	fmt.Fprintf(d.out, "\r%-*.*s", d.barLength, d.barLength, line)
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

// growth watches the number of patterns from level to level.
type growth struct {
	// steady counts the levels in a row that had half again as many as the one before.
	steady int
	// warnedAt is the size of the last level that was pointed out.
	warnedAt int
}

// judge returns a warning about a level that begins, if one is due.
func (g *growth) judge(p gravel.Progress) (warning string) {
	const suddenPatterns, suddenGrowth, steadyPatterns, steadyLevels = 50_000, 4, 20_000, 3
	if g.steady++; p.PatternsBefore == 0 || 2*p.Patterns < 3*p.PatternsBefore {
		g.steady = 0
		return ""
	}
	level := fmt.Sprintf("%s, %s times the level before", Plural(p.Patterns, "pattern"), humanize.FtoaWithDigits(float64(p.Patterns)/float64(p.PatternsBefore), 1))
	switch {
	case p.Patterns >= max(suddenPatterns, suddenGrowth*p.PatternsBefore):
		warning = fmt.Sprintf("level %d is growing fast: %s", p.Level, level)
	case g.steady >= steadyLevels && p.Patterns >= max(steadyPatterns, 10*g.warnedAt):
		warning = fmt.Sprintf("the patterns have multiplied for %d levels, with no end in sight: level %d has %s", g.steady, p.Level, level)
	default:
		return ""
	}
	g.warnedAt = p.Patterns
	return warning
}
