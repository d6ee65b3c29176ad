package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/packing"
)

func logFlag() cli.Flag {
	return &cli.StringFlag{Name: "log", Category: cmdline.OutputCategory, Usage: "write each level's figures to `FILE`, as JSON Lines"}
}

// levelLog shows each finished level, and writes it to the --log file at once,
// so that the file can be followed.
type levelLog struct {
	display *cmdline.Display
	path    string
	file    *os.File
	err     error
}

func newLevelLog(c *cli.Context, d *cmdline.Display, inputs []string) (*levelLog, error) {
	path := c.String("log")
	if path == "-" || packing.Wanted(path) {
		return nil, cmdline.Usagef("--log %s is not possible, since the log is followed while it grows: name a plain file", path)
	}
	_, err := cmdline.OpenDestination(path, inputs)
	return &levelLog{display: d, path: path}, err
}

func (l *levelLog) add(level gravel.Level) {
	if !l.display.Terminal {
		l.display.Printf("level %d: %s in %s", level.Edges, cmdline.Plural(level.Patterns, "pattern"), cmdline.Seconds(level.Seconds.Total))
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
