// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		require.NotEqual(t, dir, parent, "no go.mod above the working directory")
		dir = parent
	}
}

// SharedTrace returns the path of a reference trace, or a pattern for several.
// These traces are kept beside the repository, so the test is skipped without them.
func SharedTrace(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared", "traces")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the reference traces are not in ../shared/traces")
	}
	return filepath.Join(dir, name)
}
