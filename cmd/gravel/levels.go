package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
)

func logFlag() cli.Flag {
	return &cli.StringFlag{Name: "log", Category: outputCategory, Usage: "write each level's figures to `FILE`, as JSON Lines"}
}

// levelLog shows each finished level, and writes it to the --log file at once,
// so that the file can be followed.
type levelLog struct {
	display *display
	path    string
	file    *os.File
	err     error
}

func newLevelLog(c *cli.Context, d *display, inputs []string) (*levelLog, error) {
	_, err := openDestination(c.String("log"), inputs)
	return &levelLog{display: d, path: c.String("log")}, err
}

func (l *levelLog) add(level gravel.Level) {
	if !l.display.terminal {
		l.display.printf("level %d: %s in %s", level.Edges, plural(level.Patterns, "pattern"), seconds(level.Seconds.Total))
	}
	if l.open(); l.file != nil {
		l.err = cmp.Or(l.err, json.NewEncoder(l.file).Encode(level))
	}
}

// open is put off until there is a result, so that a refused job keeps an old log.
func (l *levelLog) open() {
	if l.path != "" && l.file == nil && l.err == nil {
		l.file, l.err = os.Create(l.path)
	}
}

func (l *levelLog) close(succeeded bool) error {
	if succeeded {
		l.open()
	}
	if l.file == nil {
		return l.err
	}
	return errors.Join(l.err, l.file.Close())
}
