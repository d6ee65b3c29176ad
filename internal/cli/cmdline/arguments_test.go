package cmdline

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
)

// A command line is either refused as wrong usage, or means the same once it is
// normalised.
func FuzzArguments(f *testing.F) {
	for _, line := range []string{"run a -s5 --top=010 -- -q", "run -o --quiet", "help run", "--workers 2 run", "run - --quiet=0 --checkpoint-every 1s", "rnu", "run ---s"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		app := &cli.App{Name: "app", Version: "1", Writer: io.Discard, Commands: []*cli.Command{{
			Name:   "run",
			Flags:  slices.Concat(SelectionFlags(), PatternOutputFlags(), BudgetFlags(), StoreFlags()),
			Action: func(*cli.Context) error { return nil },
		}}}
		args := strings.Split(line, " ")
		plain, err := normalise(app, args)
		if again, _ := normalise(app, plain); err == nil && !slices.Equal(again, plain) {
			t.Errorf("%q becomes %q, and then %q", args, plain, again)
		}
		if err := Run(t.Context(), app, append([]string{"app"}, args...)); err != nil && !errors.Is(err, gravel.ErrOption) {
			t.Errorf("%q gives %v, which is no usage error", args, err)
		}
	})
}
