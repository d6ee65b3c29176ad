package cmdline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/atomicfile"
)

// OutputCategory is a heading in the help.
const OutputCategory = "Output"

// errStdout marks a failure to write to standard output.
var errStdout = errors.New("cannot write to standard output")

// OutputFlag is -o.
func OutputFlag() cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Category: OutputCategory, DefaultText: "standard output", Usage: "write to `FILE`, whole or not at all"}
}

// FormatFlag is --format, with the names of the formats and the usual one.
func FormatFlag(names, usual string) cli.Flag {
	return &cli.StringFlag{Name: "format", Category: OutputCategory, DefaultText: "by extension, or " + usual, Usage: "write in `FORMAT`: " + names}
}

// Destination calls write with the place for a command's results.
type Destination func(write func(io.Writer) error) error

// OpenDestination checks the named file before any work is done. An empty name
// or "-" is standard output.
func OpenDestination(name string, inputs []string) (Destination, error) {
	if name == "" || name == "-" {
		return func(write func(io.Writer) error) error { return write(Stdout{}) }, nil
	}
	if existing, err := os.Stat(name); err == nil && existing.Mode().IsRegular() {
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(existing, info) {
				return nil, Usagef("%s is an input and would be overwritten: name another output", name)
			}
		}
	}
	target, err := atomicfile.Check(name)
	if err != nil {
		return nil, err
	}
	return target.Write, nil
}

// Stdout is standard output, with errors by which a closed pipe can be told.
type Stdout struct{}

func (Stdout) Write(p []byte) (int, error) {
	n, err := os.Stdout.Write(p)
	if err != nil {
		err = fmt.Errorf("%w: %w", errStdout, errors.Unwrap(err))
	}
	return n, err
}

// Release closes a result whose writing ended with err, and passes that on. A reader
// who has had enough is no reason to keep a default store.
func Release(result interface{ CloseWithError(error) error }, err error) error {
	if isClosedPipe(err) {
		return cmp.Or(result.CloseWithError(nil), err)
	}
	return errors.Join(err, result.CloseWithError(err))
}

// isClosedPipe reports whether the reader of standard output has gone away.
func isClosedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, errStdout) && (errors.Is(err, syscall.EPIPE) ||
		runtime.GOOS == "windows" && (errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)))
}
