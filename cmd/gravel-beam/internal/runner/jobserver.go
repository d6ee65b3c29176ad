package runner

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/loopback"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"github.com/gravel/gravel/internal/base/fault"
)

const (
	// dialTimeout bounds the first contact with a server.
	dialTimeout = 10 * time.Second
	// cancelTimeout leaves an interrupted command the time to clear its files away.
	cancelTimeout = 500 * time.Millisecond
)

// ErrUnreachable says that a pipeline was not started, for want of a server.
var ErrUnreachable = errors.New("no server answers")

// onJobServer runs a pipeline on Prism, Flink or Spark, which all speak Beam's job
// API. It starts whichever of the server and the worker belong in this process.
func (r Runner) onJobServer(ctx context.Context, p *beam.Pipeline) error {
	if r.endpoint == "" {
		// Prism panics if a worker pool does not answer.
		if r.environment == "external" {
			if err := reach(ctx, r.config); err != nil {
				return fault.New(ErrUnreachable, "no worker pool answers at --environment_config %s: %w", r.config, err)
			}
		}
		address, stop, err := loopback.Start()
		if err != nil {
			return err
		}
		defer stop()
		r.endpoint = address.String()
	} else if err := reach(ctx, r.endpoint); err != nil {
		return fault.New(ErrUnreachable, "no job server answers at --endpoint %s: %w", r.endpoint, err)
	}
	if r.WorksHere() {
		pool, err := extworker.StartLoopback(ctx, 0)
		if err != nil {
			return err
		}
		defer func() {
			// An interruption stops the workers itself, while Prism may be yet to call.
			if ctx.Err() == nil {
				_ = pool.Stop(ctx) // It never fails.
			}
		}()
		r.config = pool.EnvironmentConfig(ctx)
	}
	model, err := r.describe(ctx, p)
	if err != nil {
		return err
	}
	return r.submit(ctx, model)
}

// reach tries an address once, where Beam would keep trying in silence.
func reach(ctx context.Context, address string) error {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	return conn.Close()
}

// describe returns a pipeline and its workers as a job server takes them.
func (r Runner) describe(ctx context.Context, p *beam.Pipeline) (_ *pipepb.Pipeline, err error) {
	defer blameFlags(&err)
	edges, _, err := p.Build()
	if err != nil {
		return nil, err
	}
	config := jobopts.GetEnvironmentConfig // It knows the default image.
	if r.config != "" {
		config = func(context.Context) string { return r.config }
	}
	environment, err := graphx.CreateEnvironment(ctx, environments[r.environment], config)
	if err != nil {
		return nil, err
	}
	model, err := graphx.Marshal(edges, &graphx.Options{Environment: environment, PipelineResourceHints: jobopts.GetPipelineResourceHints()})
	if err != nil {
		return nil, err
	}
	return model, runnerlib.UpdateGoEnvironmentWorker(r.binary, model)
}

// submit takes the steps of Beam's universal runner. That one keeps the job's id to
// itself, so it cannot be cancelled.
func (r Runner) submit(ctx context.Context, model *pipepb.Pipeline) error {
	conn, err := grpcx.Dial(ctx, r.endpoint, dialTimeout)
	if err != nil {
		return err
	}
	defer conn.Close()
	server := jobpb.NewJobServiceClient(conn)
	prepared, artifacts, token, err := runnerlib.Prepare(ctx, server, model, &runnerlib.JobOptions{
		Name: jobopts.GetJobName(), Experiments: jobopts.GetExperiments(),
		RetainDocker: *jobopts.RetainDockerContainers, Parallelism: *jobopts.Parallelism,
	})
	if err != nil {
		return err
	}
	if token, err = runnerlib.Stage(ctx, prepared, artifacts, r.binary, token); err != nil {
		return err
	}
	// To give up on this call could leave a job running whose id is unknown.
	id, err := runnerlib.Submit(context.WithoutCancel(ctx), server, prepared, token)
	if err != nil {
		return err
	}
	if err := runnerlib.WaitForCompletion(ctx, server, id); err != nil {
		ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), cancelTimeout)
		defer stop()
		_, _ = server.Cancel(ctx, &jobpb.CancelJobRequest{JobId: id}) // It may have ended already.
		return err
	}
	return nil
}
