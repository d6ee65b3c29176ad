package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/atomicfile"
)

const outputCategory = "Output"

// errStdout marks a failure to write to standard output.
var errStdout = errors.New("cannot write to standard output")

func outputFlag() cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Category: outputCategory, DefaultText: "standard output", Usage: "write to `FILE`, whole or not at all"}
}

// destination calls write with the place for a command's results.
type destination func(write func(io.Writer) error) error

// openDestination checks the named file before any work is done. An empty name
// or "-" is standard output.
func openDestination(name string, inputs []string) (destination, error) {
	if name == "" || name == "-" {
		return func(write func(io.Writer) error) error { return write(stdout{}) }, nil
	}
	if existing, err := os.Stat(name); err == nil && existing.Mode().IsRegular() {
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(existing, info) {
				return nil, usagef("%s is an input and would be overwritten: name another output", name)
			}
		}
	}
	target, err := atomicfile.Check(name)
	if err != nil {
		return nil, err
	}
	return target.Write, nil
}

type stdout struct{}

func (stdout) Write(p []byte) (int, error) {
	n, err := os.Stdout.Write(p)
	if err != nil {
		err = fmt.Errorf("%w: %w", errStdout, errors.Unwrap(err))
	}
	return n, err
}
