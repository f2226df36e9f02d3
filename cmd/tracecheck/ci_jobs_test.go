package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

type githubJob struct {
	Steps []struct {
		Name, Run string
		With      map[string]string
	}
}

type gitlabJob struct {
	Before    []string `yaml:"before_script"`
	Script    []string
	Artifacts struct{ Reports struct{ JUnit string } }
}

// ciJobs is the jobs of docs/ci.md, with a repository of traces to run them in,
// which is the working directory.
type ciJobs struct {
	*testing.T
	source              string // of tracecheck
	github, githubShard githubJob
	gitlab, gitlabShard gitlabJob
}

func newCIJobs(t *testing.T) *ciJobs {
	t.Helper()
	if testing.Short() || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the jobs build tracecheck, and are written for linux/amd64")
	}
	blocks := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(readPage(t, "docs/ci.md"), -1)
	require.Len(t, blocks, 4)
	j := &ciJobs{T: t, source: absolute(".")}
	var workflow struct{ Jobs map[string]githubJob }
	var pipeline map[string]gitlabJob
	require.NoError(t, yaml.Unmarshal([]byte(blocks[0][1]), &workflow))
	require.NoError(t, yaml.Unmarshal([]byte(blocks[1][1]), &pipeline))
	require.NoError(t, yaml.Unmarshal([]byte(blocks[2][1]), &j.githubShard))
	require.NoError(t, yaml.Unmarshal([]byte(blocks[3][1]), &j.gitlabShard))
	j.github, j.gitlab = workflow.Jobs["tracecheck"], pipeline["tracecheck"]

	sample := readFile(t, "fixtures/sample-session.txt")
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.txt", "b.txt", "c.txt", "d.txt"} {
		writeFile(t, "traces", name, sample)
	}
	require.Equal(t, 0, tracecheck("report", "traces/", "--write-baseline", "known.yaml").status)
	require.NoError(t, os.Mkdir("tools", 0o700))
	t.Setenv("GOPROXY", "off")
	t.Setenv("GOTOOLCHAIN", "local")
	t.Setenv("GOFLAGS", "-buildvcs=false")
	return j
}

// expect runs lines as both services do, in one shell that stops at the first to fail.
func (j *ciJobs) expect(status int, lines ...string) {
	j.Helper()
	require.NotEmpty(j, lines)
	shell := exec.CommandContext(j.Context(), "bash", "-eo", "pipefail", "-c", strings.Join(lines, "\n")) //nolint:gosec // the lines are those of the manual
	output, _ := shell.CombinedOutput()
	require.Equal(j, status, shell.ProcessState.ExitCode(), "%s\n%s", lines, output)
}

// newError breaks a rule that the baseline does not have.
const newError, newErrorRule = "TPDU 00B2010C04 6A84\n", "6.7.2.2/D1"

func TestTheGitHubJob(t *testing.T) {
	j := newCIJobs(t)
	require.NoError(t, os.Symlink(j.source, "tools/tracecheck"))
	t.Setenv("GOBIN", absolute("bin")) // setup-go puts that folder on the path
	t.Setenv("PATH", absolute("bin")+":"+os.Getenv("PATH"))
	t.Setenv("GITHUB_STEP_SUMMARY", "summary.md")

	var sarif string
	run := func(statusOfCheck int) {
		for _, step := range j.github.Steps {
			switch {
			case step.Name == "Check":
				j.expect(statusOfCheck, step.Run)
			case step.Run != "":
				j.expect(0, step.Run)
			case step.With["sarif_file"] != "":
				sarif = readFile(t, step.With["sarif_file"])
			case step.With["go-version-file"] != "":
				assert.FileExists(t, step.With["go-version-file"])
				assert.FileExists(t, step.With["cache-dependency-path"])
			}
		}
	}
	run(0)
	assert.FileExists(t, "bin/tracecheck")
	assert.Contains(t, readFile(t, "summary.md"), "Known findings")
	assert.Contains(t, sarif, `"results": []`)
	assert.NotContains(t, sarif, "failure: ")

	writeFile(t, "traces", "e.txt", newError)
	run(1)
	assert.Equal(t, 1, strings.Count(sarif, `"ruleId"`))
	assert.Contains(t, sarif, newErrorRule)
	for shard, status := range map[string]int{"1": 1, "2": 0} {
		j.expect(status, strings.ReplaceAll(j.githubShard.Steps[0].Run, "${{ matrix.shard }}", shard))
	}
}

func TestTheGitLabJob(t *testing.T) {
	j := newCIJobs(t)
	// The script writes into the tree that it is in, so it gets one made of links.
	tree := t.TempDir()
	entries, err := os.ReadDir(j.source)
	require.NoError(t, err)
	for _, entry := range entries {
		if name := entry.Name(); name != "dist" && name[0] != '.' {
			require.NoError(t, os.Symlink(filepath.Join(j.source, name), filepath.Join(tree, name)))
		}
	}
	t.Setenv("TREE", tree)
	j.expect(0, `"$TREE/scripts/release.sh" v1.0.0 linux/amd64`, `cp "$TREE"/dist/v1.0.0/* tools/`)

	j.expect(0, slices.Concat(j.gitlab.Before, j.gitlab.Script, []string{`tracecheck --version | grep -F v1.0.0`})...)
	assert.Regexp(t, `<testsuites [^>]* failures="0"`, readFile(t, j.gitlab.Artifacts.Reports.JUnit))

	writeFile(t, "traces", "e.txt", newError)
	j.expect(1, slices.Concat(j.gitlab.Before, j.gitlab.Script)...)
	assert.Regexp(t, `name="`+newErrorRule+`[^>]*>\s*<failure`, readFile(t, j.gitlab.Artifacts.Reports.JUnit))

	t.Setenv("CI_NODE_TOTAL", "4")
	for shard, status := range map[string]int{"1": 1, "2": 0} {
		t.Setenv("CI_NODE_INDEX", shard)
		j.expect(status, slices.Concat(j.gitlab.Before, j.gitlabShard.Script)...)
	}
}

func TestOmitKnownIsForSARIFWithABaseline(t *testing.T) {
	assertRefused(t, tracecheck("report", "-", "--omit-known", "--format", "sarif"), "needs --format sarif and --baseline")
	assertRefused(t, tracecheck("report", "-", "--omit-known", "--baseline", "known.yaml"), "needs --format sarif and --baseline")
}
