//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

const childTaskVariable = "TRACECHECK_TEST_TASK"

// childFor returns a process that runs the calling test again. In that process,
// it runs task and exits.
func childFor(t *testing.T, task func() int) *exec.Cmd {
	t.Helper()
	if os.Getenv(childTaskVariable) == t.Name() {
		os.Exit(task())
	}
	program, err := os.Executable()
	require.NoError(t, err)
	child := exec.CommandContext(t.Context(), program, "-test.run=^"+t.Name()+"$")
	child.Env, child.Dir = append(os.Environ(), childTaskVariable+"="+t.Name()), t.TempDir()
	return child
}

func assertEnded(t *testing.T, child *exec.Cmd, want exitStatus) {
	t.Helper()
	require.Error(t, child.Wait())
	assert.EqualValues(t, want, child.ProcessState.ExitCode())
	left, err := os.ReadDir(child.Dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestInterruptLeavesNoFile(t *testing.T) {
	child := childFor(t, func() int {
		a := newApp(os.Stdin, os.Stdout, os.Stderr)
		defer a.handleSignals()()
		_ = a.writeOutput("out.txt", func(out *bufio.Writer, _ console.Screen) error {
			out.WriteString(strings.Repeat("x", 2*outputBufferSize))
			a.complainf("writing")
			_, err := io.Copy(out, os.Stdin) // waits for the signal
			return err
		})
		return 0
	})
	_, err := child.StdinPipe()
	require.NoError(t, err)
	stderr, err := child.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, child.Start())
	_, err = bufio.NewReader(stderr).ReadString('\n')
	require.NoError(t, err)
	require.NoError(t, child.Process.Signal(os.Interrupt))
	assertEnded(t, child, statusInterrupted)
}

func TestFullDiskLeavesNoFile(t *testing.T) {
	child := childFor(t, func() int {
		if syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1000, Max: 1000}) != nil {
			return 0
		}
		return run([]string{"rules", "-o", "out.txt"}, nil, os.Stdout, os.Stderr)
	})
	var stderr strings.Builder
	child.Stderr = &stderr
	require.NoError(t, child.Start())
	assertEnded(t, child, statusTrouble)
	assert.Contains(t, stderr.String(), "tracecheck: cannot write out.txt: file too large\n")
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	require.NoError(t, reader.Close())
	var stderr strings.Builder
	assert.EqualValues(t, statusClosedPipe, run([]string{"rules"}, nil, writer, &stderr))
	assert.Empty(t, stderr.String())
	require.NoError(t, writer.Close())
}
