// Package runner hands pipelines to a Beam runner: by default to Prism, in this
// process.
package runner

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness/init" // It turns Init into a worker's main.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"

	"github.com/gravel/gravel/internal/base/fault"
)

// Names lists the runners.
const Names = "prism, flink, spark, dataflow, universal"

// environments gives Beam's name for each way to start a worker.
var environments = map[string]string{
	"loopback": graphx.URNEnvExternal, "external": graphx.URNEnvExternal,
	"docker": graphx.URNEnvDocker, "process": graphx.URNEnvProcess,
}

// Init starts Beam once its flags are set, and silences its log unless verbose is.
func Init(verbose bool) {
	beam.Init()
	if !verbose {
		slog.SetDefault(slog.New(slog.DiscardHandler))
	}
}

// blameFlags recovers from a panic, which is how Beam refuses the values of some flags.
func blameFlags(err *error) {
	if cause := recover(); cause != nil {
		*err = fault.New(fault.ErrOption, "a flag for Beam is not possible: %v", cause)
	}
}

// Runner is a place to run pipelines.
type Runner struct {
	name, endpoint string
	// environment says how workers start, config where, and binary what they run.
	environment, config, binary string
}

// New checks the values of --runner, --endpoint and --environment_type, which may be
// empty, and those of Beam's flags that go with them.
func New(name, endpoint, environment string) (Runner, error) {
	r := Runner{
		name: strings.TrimSuffix(strings.ToLower(cmp.Or(name, "prism")), "runner"), endpoint: endpoint,
		environment: strings.ToLower(cmp.Or(environment, "docker")), config: *jobopts.EnvironmentConfig,
	}
	if r.name == "prism" && environment == "" {
		r.environment = "loopback"
	}
	switch {
	case !slices.Contains(strings.Split(Names+", portable", ", "), r.name):
		return r, fault.New(fault.ErrOption, "--runner %s is unknown: give one of %s", name, Names)
	case environments[r.environment] == "":
		return r, fault.New(fault.ErrOption, "--environment_type %s is unknown: give LOOPBACK, DOCKER, EXTERNAL or PROCESS", environment)
	case r.name == "dataflow" && (endpoint != "" || r.environment != "docker"):
		return r, fault.New(fault.ErrOption, "Dataflow has its own job server and workers: leave out --endpoint and --environment_type")
	case endpoint == "" && r.name != "prism" && r.name != "dataflow":
		return r, fault.New(fault.ErrOption, "--runner %s needs --endpoint: give its job server as HOST:PORT", name)
	case endpoint != "" && !isAddress(endpoint):
		return r, fault.New(fault.ErrOption, "--endpoint %s is not an address: write it like localhost:8099", endpoint)
	case r.environment == "external" && !isAddress(r.config):
		return r, fault.New(fault.ErrOption, "--environment_type EXTERNAL needs --environment_config: give the worker pool as HOST:PORT")
	case r.environment == "process" && r.config == "":
		return r, fault.New(fault.ErrOption, `--environment_type PROCESS needs --environment_config: give {"command": "PATH"}, with the path of Beam's boot program`)
	case r.WorksHere():
		// The worker would send this process's log to the runner, and complain when it ends.
		hooks.DisableHook(harness.DefaultRemoteLoggingHook)
		r.binary = os.DevNull
		return r, nil
	}
	var err error
	r.binary, err = workerBinary(*jobopts.WorkerBinary)
	return r, err
}

func isAddress(text string) bool {
	_, port, err := net.SplitHostPort(text)
	return err == nil && port != "" && strings.Trim(port, "0123456789") == ""
}

// workerBinary returns the program to send to the workers. Left to itself, Beam
// would compile one, from sources that an installed command does not have.
func workerBinary(named string) (string, error) {
	if named != "" {
		if _, err := os.Stat(named); err != nil {
			return "", fault.New(fault.ErrOption, "--worker_binary %s cannot be read: %w", named, errors.Unwrap(err))
		}
		return named, nil
	}
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		return "", fault.New(fault.ErrOption, "this program is for %s/%s, and workers seldom are: build it for their system, and name that with --worker_binary", runtime.GOOS, runtime.GOARCH)
	}
	return os.Executable()
}

// WorksHere reports whether the pipeline's steps run in this process.
func (r Runner) WorksHere() bool { return r.environment == "loopback" }

// Run runs a pipeline to its end.
func (r Runner) Run(ctx context.Context, p *beam.Pipeline) error {
	if r.name != "dataflow" {
		return r.onJobServer(ctx, p)
	}
	// Beam waits for Dataflow whatever becomes of the context.
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer blameFlags(&err)
		*jobopts.WorkerBinary = r.binary
		_, err = dataflow.Execute(ctx, p)
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-done:
		return err
	}
}
