// Package runner hands pipelines to a Beam runner: by default to Prism, in this
// process.
package runner

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow" // Each of these registers itself.
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/loopback"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"

	"github.com/gravel/gravel/internal/fault"
)

// Names lists the runners.
const Names = "prism, flink, spark, dataflow, universal"

// dialTimeout bounds the first contact with a job server.
const dialTimeout = 10 * time.Second

// Init starts Beam, and silences its log unless verbose is set.
func Init(verbose bool) {
	beam.Init()
	if !verbose {
		slog.SetDefault(slog.New(slog.DiscardHandler))
	}
}

// Runner is a place to run pipelines. Beam keeps its options in global flags, so
// a process runs one pipeline at a time.
type Runner struct {
	name, endpoint, environment string
}

// New checks the values of Beam's --runner, --endpoint and --environment_type.
// Each may be empty.
func New(name, endpoint, environment string) (Runner, error) {
	r := Runner{strings.TrimSuffix(strings.ToLower(name), "runner"), endpoint, strings.ToLower(environment)}
	switch r.name {
	case "":
		r.name = "prism"
	case "portable":
		r.name = "universal"
	}
	if r.name == "prism" && r.environment == "" {
		r.environment = "loopback"
	}
	_, _, malformed := net.SplitHostPort(endpoint)
	switch {
	case !slices.Contains(strings.Split(Names, ", "), r.name):
		return r, fault.New(fault.ErrOption, "--runner %s is unknown: give one of %s", name, Names)
	case !slices.Contains([]string{"", "loopback", "docker", "external", "process"}, r.environment):
		return r, fault.New(fault.ErrOption, "--environment_type %s is unknown: give LOOPBACK, DOCKER, EXTERNAL or PROCESS", environment)
	case r.name == "dataflow" || r.name == "prism" && endpoint == "":
	case endpoint == "":
		return r, fault.New(fault.ErrOption, "--runner %s needs --endpoint: give its job server as HOST:PORT", name)
	case malformed != nil:
		return r, fault.New(fault.ErrOption, "--endpoint %s is not an address: write it like localhost:8099", endpoint)
	}
	return r, nil
}

// WorksHere reports whether the pipeline's steps run in this process.
func (r Runner) WorksHere() bool { return r.environment == "loopback" }

// Run runs a pipeline to its end.
func (r Runner) Run(ctx context.Context, p *beam.Pipeline) (beam.PipelineResult, error) {
	name, endpoint := r.name, r.endpoint
	if name == "prism" {
		name = "universal" // Beam's "prism" is the same, with a server on every interface.
	}
	switch {
	case name == "dataflow":
	case endpoint == "":
		address, stop, err := loopback.Start()
		if err != nil {
			return nil, err
		}
		defer stop()
		endpoint = address.String()
	default:
		// Beam would wait two minutes in silence.
		conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", endpoint)
		if err != nil {
			return nil, fmt.Errorf("no job server answers at --endpoint %s: %w", endpoint, err)
		}
		conn.Close()
	}
	*jobopts.Endpoint, *jobopts.EnvironmentType = endpoint, r.environment
	if r.WorksHere() {
		stop, err := startWorker(ctx)
		if err != nil {
			return nil, err
		}
		defer stop()
	}
	return beam.Run(ctx, name, p)
}

// startWorker makes this process the pipeline's worker, on a loopback port.
// Beam's own LOOPBACK does the same, but leaves a temporary file behind.
func startWorker(ctx context.Context) (stop func(), err error) {
	// The worker would send this process's log to the runner, and complain when it ends.
	hooks.DisableHook(harness.DefaultRemoteLoggingHook)
	pool, err := extworker.StartLoopback(ctx, 0)
	if err != nil {
		return nil, err
	}
	config, binary := *jobopts.EnvironmentConfig, *jobopts.WorkerBinary
	*jobopts.EnvironmentType, *jobopts.EnvironmentConfig, *jobopts.WorkerBinary = "external", pool.EnvironmentConfig(ctx), os.DevNull
	return func() {
		*jobopts.EnvironmentConfig, *jobopts.WorkerBinary = config, binary
		_ = pool.Stop(ctx) // It never fails.
	}, nil
}
