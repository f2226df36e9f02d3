package decode_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// terminalCode matches the packages that measure, colour or drive a terminal, or read a command line.
var terminalCode = regexp.MustCompile(`/(console|term|tablewriter|displaywidth|go-runewidth|color|go-colorable|go-isatty|cobra|pflag)(/|$)`)

func dependencies(t *testing.T, patterns ...string) []string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps"}, patterns...)...)
	list.Dir = ".."
	var complaints strings.Builder
	list.Stderr = &complaints
	out, err := list.Output()
	require.NoError(t, err, complaints.String())
	return strings.Fields(string(out))
}

func TestTheLibraryImportsNoTerminalCode(t *testing.T) {
	for _, path := range dependencies(t, "./capture/...", "./decode/...", "./rules") {
		assert.NotRegexp(t, terminalCode, path)
	}
	assert.True(t, slices.ContainsFunc(dependencies(t, "./cmd/tracecheck"), terminalCode.MatchString), "the pattern finds nothing")
}
