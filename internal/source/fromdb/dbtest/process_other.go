//go:build !linux

package dbtest

import (
	"os/exec"
	"testing"
)

func confine(*exec.Cmd) {}

func serverDir(tb testing.TB) string { return tb.TempDir() }
