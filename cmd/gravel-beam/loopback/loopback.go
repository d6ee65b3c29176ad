// Package loopback serves Beam's Prism runner on the loopback interface only.
//
// A Prism server runs any pipeline that it is sent, and asks for no credentials.
// Its own constructor listens on every interface and takes neither an address nor
// a listener, so this package fills in the server itself. It can go once
// prism.Options has an address.
package loopback

import (
	"fmt"
	"log/slog"
	"math"
	"net"
	"reflect"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/internal"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/internal/jobservices"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/internal/worker"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"
)

// Start starts a job server on a free port. It serves until stop is called.
func Start() (address net.Addr, stop func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, nil, err
	}
	// Prism's workers ping idle connections, which gRPC punishes by default.
	pings := keepalive.EnforcementPolicy{MinTime: 10 * time.Second, PermitWithoutStream: true}
	rpc := grpc.NewServer(grpc.MaxRecvMsgSize(math.MaxInt32), grpc.KeepaliveEnforcementPolicy(pings))
	jobs := new(jobservices.Server)
	err = fill(jobs, map[string]any{
		"lis": listener, "server": rpc, "logger": slog.Default(), "execute": internal.RunPipeline,
		"jobs": map[string]*jobservices.Job{}, "artifacts": map[string][]byte{},
		"mw": worker.NewMultiplexW(listener, rpc, slog.Default()),
	})
	if err != nil {
		listener.Close()
		return nil, nil, err
	}
	jobpb.RegisterJobServiceServer(rpc, jobs)
	jobpb.RegisterArtifactStagingServiceServer(rpc, jobs)
	jobpb.RegisterArtifactRetrievalServiceServer(rpc, jobs)
	go jobs.Serve()
	return listener.Addr(), rpc.Stop, nil
}

// fill sets unexported fields, and fails if another Beam release has changed them.
func fill(server *jobservices.Server, values map[string]any) error {
	for name, value := range values {
		field := reflect.ValueOf(server).Elem().FieldByName(name)
		if !field.IsValid() || !reflect.TypeOf(value).AssignableTo(field.Type()) {
			return fmt.Errorf("this release of Prism cannot be kept to loopback: its server has no field %s of type %T", name, value)
		}
		reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem().Set(reflect.ValueOf(value))
	}
	return nil
}
