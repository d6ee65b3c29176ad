//go:build !linux

package fromdb

import (
	"os/exec"
	"testing"
)

func confine(*exec.Cmd) {}

func serverDir(tb testing.TB) string { return tb.TempDir() }
