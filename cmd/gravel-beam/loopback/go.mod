// The path lies under Prism's, because the pieces of its server are internal.
module github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/loopback

go 1.26.0

require github.com/apache/beam/sdks/v2 v2.78.0
