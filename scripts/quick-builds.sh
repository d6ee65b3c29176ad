# Sourced by scripts/test and scripts/lint, which so share one build. A first run is
# mostly the compiling of Beam, SQLite and their like, which the tests use too
# little to need optimised. The profile would have everything compiled once more.
GOFLAGS="$(go env GOFLAGS) -pgo=off -ldflags=-w '-gcflags=all=-N -l -dwarf=false'"
for optimised in std github.com/{gravel/gravel,cockroachdb/pebble,cespare}/...; do
  GOFLAGS+=" -gcflags=$optimised=-dwarf=false"
done
export GOFLAGS CGO_ENABLED=0 GOGC=${GOGC:-400}
