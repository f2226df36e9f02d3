package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheREADMEShowsWhatItsFirstCommandPrints(t *testing.T) {
	t.Chdir("../..")
	readme := strings.ReplaceAll(readFile(t, "README.md"), "\r\n", "\n")
	shown := regexp.MustCompile("(?s)go run ./cmd/tracecheck ([^#]+)#.*?```text\n(.*?)```").FindStringSubmatch(readme)
	require.NotNil(t, shown)
	assert.Equal(t, shown[2], succeed(t, strings.Fields(shown[1])...))
}
