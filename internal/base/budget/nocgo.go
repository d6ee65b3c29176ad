//go:build !cgo

package budget

const mallocBytes = 0
