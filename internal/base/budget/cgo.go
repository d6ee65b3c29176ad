//go:build cgo

package budget

// mallocBytes is what the C library holds: with cgo, Pebble allocates its blocks
// there, and the allocator keeps much of what is freed.
const mallocBytes = 10 * MiB
