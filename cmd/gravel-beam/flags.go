package main

import (
	"flag"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/pipeline"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/runner"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

const clusterCategory = "Cluster"

func clusterFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "parts", Category: clusterCategory, DefaultText: "one for every 5 million edges", Usage: "mine in `N` parts"},
		&cli.IntFlag{Name: "part-support", Category: clusterCategory, DefaultText: strconv.Itoa(pipeline.UsualPartSupport), Usage: "use fewer parts if a part's share of the support would be under `N` graphs"},
		&cli.StringFlag{Name: "runner", Category: clusterCategory, DefaultText: "prism", Usage: "run on `RUNNER`: " + runner.Names},
		&cli.StringFlag{Name: "endpoint", Category: clusterCategory, DefaultText: "Prism in this process", Usage: "submit to the job server at `HOST:PORT`"},
		&cli.StringFlag{Name: "environment_type", Category: clusterCategory, DefaultText: "LOOPBACK on Prism, else DOCKER", Usage: "start workers by `METHOD`: LOOPBACK, DOCKER, EXTERNAL or PROCESS"},
		&cli.StringFlag{Name: "staging", Category: clusterCategory, DefaultText: "the output's folder", Usage: "keep the finished steps in `DIR`, which all workers can write"},
		&cli.BoolFlag{Name: "verbose", Category: clusterCategory, DisableDefaultText: true, Usage: "show Beam's log"},
	}
}

// refusedFlags are those of gravel mine that need one store for the whole run.
func refusedFlags() (flags []cli.Flag) {
	refuse := func(name string) error {
		return cmdline.Usagef("--%s is for gravel mine: a run on a cluster has no store and no levels, and only ever writes a whole result", name)
	}
	for _, name := range []string{"store", "max-patterns", "max-disk", "log"} {
		flags = append(flags, &cli.StringFlag{Name: name, Hidden: true, Action: func(*cli.Context, string) error { return refuse(name) }})
	}
	return append(flags, &cli.BoolFlag{Name: "append", Hidden: true, Action: func(*cli.Context, bool) error { return refuse("append") }})
}

// withBeamFlags adds, unlisted, the flags that Beam's packages define. It leaves out
// those of a worker, those that return before the results are there, and a check of
// how the steps are written.
func withBeamFlags(flags []cli.Flag) []cli.Flag {
	taken := []string{"worker", "id", "options", "logging_endpoint", "control_endpoint", "semi_persist_dir", "async", "execute_async", "dry_run", "template_location", "beam_strict"}
	for _, f := range flags {
		taken = append(taken, f.Names()...)
	}
	flag.VisitAll(func(f *flag.Flag) {
		set := func(value string) error {
			if err := flag.Set(f.Name, value); err != nil {
				return cmdline.Usagef("--%s %s is not possible: %v", f.Name, value, err)
			}
			return nil
		}
		switch toggle, ok := f.Value.(interface{ IsBoolFlag() bool }); {
		case slices.Contains(taken, f.Name) || strings.Contains(f.Name, "."):
		case ok && toggle.IsBoolFlag():
			flags = append(flags, &cli.BoolFlag{Name: f.Name, Hidden: true, Action: func(_ *cli.Context, on bool) error { return set(strconv.FormatBool(on)) }})
		default:
			flags = append(flags, &cli.StringSliceFlag{Name: f.Name, Hidden: true, KeepSpace: true, Action: func(_ *cli.Context, values []string) (err error) {
				for i := 0; i < len(values) && err == nil; i++ {
					err = set(values[i])
				}
				return err
			}})
		}
	})
	return flags
}
