package cmdline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/atomicfile"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/packing"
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

// IsStdout reports whether the name of an output stands for standard output.
func IsStdout(name string) bool { return name == "" || name == "-" || name == "/dev/stdout" }

// OpenDestination checks the named file before any work is done. It will be
// compressed if its name says so.
func OpenDestination(name string, inputs []string) (Destination, error) {
	if IsStdout(name) {
		return func(write func(io.Writer) error) error { return write(Stdout{}) }, nil
	}
	if err := cmp.Or(packing.Check(name), checkNotInput(name, inputs)); err != nil {
		return nil, err
	}
	target, err := atomicfile.Check(name)
	if err != nil {
		return nil, err
	}
	return func(write func(io.Writer) error) error { return target.Write(packing.For(name, write)) }, nil
}

func checkNotInput(name string, inputs []string) error {
	existing, err := os.Stat(name)
	if err != nil || !existing.Mode().IsRegular() {
		return nil
	}
	for _, named := range inputs {
		members, _, _ := read.Expand(named) // Reading them will say what is wrong.
		for _, member := range members {
			switch info, err := os.Stat(member); {
			case err != nil || !os.SameFile(existing, info):
			case member == named:
				return Usagef("%s is an input and would be overwritten: name another output", name)
			default:
				return Usagef("%s is an input, as part of the folder %s, and would be overwritten: write outside that folder", name, named)
			}
		}
	}
	return nil
}

// checkOutputsDiffer refuses a command line on which two outputs go to one place.
func checkOutputsDiffer(c *cli.Context) error {
	flagOf := map[string]string{}
	for _, flag := range []string{"output", "log", "schema", "compressed", "embeddings", "label-table"} {
		name := c.String(flag)
		if !takesValue(findFlag(c.Command, flag)) || name == os.DevNull || name == "" && flag != "output" {
			continue
		}
		place := "-"
		if !IsStdout(name) {
			place, _ = filepath.Abs(name)
		}
		if other := flagOf[place]; other != "" {
			return Usagef("--%s and --%s would write to the same place: give each its own file", other, flag)
		}
		flagOf[place] = flag
	}
	return nil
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
