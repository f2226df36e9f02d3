package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readPage moves to the root of the repository, where a page's commands are run.
func readPage(t *testing.T, path string) string {
	t.Helper()
	t.Chdir("../..")
	return strings.ReplaceAll(readFile(t, path), "\r\n", "\n")
}

func TestThePagesShowWhatTheirCommandsPrint(t *testing.T) {
	for _, page := range []string{"README.md", "docs/field-case.md", "docs/comparing.md"} {
		t.Run(page, func(t *testing.T) { assertShowsWhatItsCommandsPrint(t, page) })
	}
}

// A line of three dots on the page stands for any lines.
func assertShowsWhatItsCommandsPrint(t *testing.T, page string) {
	t.Helper()
	steps := regexp.MustCompile("(?s)```console\n\\$ tracecheck ([^\n]+)\n(.*?)```").FindAllStringSubmatch(readPage(t, page), -1)
	require.NotEmpty(t, steps)
	for _, step := range steps {
		shown := strings.ReplaceAll(regexp.QuoteMeta(step[2]), `\.\.\.`+"\n", `(.*\n)*`)
		assert.Regexp(t, "^"+shown+"$", tracecheck(strings.Fields(step[1])...).stdout, step[1])
	}
}
