// Command tracecheck checks recorded traffic between a phone and its SIM
// against 3GPP TS 31.122.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/tracecheck/tracecheck/internal/atomicfile"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// exitStatus is an error that has been reported already and only sets the
// status of the process.
type exitStatus int

const (
	statusClean       exitStatus = 0
	statusFindings    exitStatus = 1
	statusTrouble     exitStatus = 2   // wrong usage, bad input or an internal error
	statusInterrupted exitStatus = 130 // as a shell reports SIGINT
	statusClosedPipe  exitStatus = 141 // as a shell reports SIGPIPE
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// gcPercent trades a little time for a peak that stays well under 64 MB. Until
// shortRun the collector waits longer than usual, so that a short trace never meets it.
const (
	gcPercent      = 50
	firstGCPercent = 200
	shortRun       = 25 * time.Millisecond
)

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(firstGCPercent)
		time.AfterFunc(shortRun, func() { debug.SetGCPercent(gcPercent) })
	}
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program; it returns the exit status.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return int(newApp(stdin, stdout, stderr).execute(context.Background(), args))
}

// app is what all commands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	files          atomicfile.Guard
	progress       *console.Progress
	interrupts     interrupts
	// writeFailure tells whichever goroutine reads the trace that the output has failed.
	writeFailure atomic.Pointer[outputError]
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	return &app{stdin: stdin, stdout: stdout, stderr: stderr, progress: console.NewProgress(stderr)}
}

func (a *app) execute(ctx context.Context, args []string) exitStatus {
	defer a.handleSignals()()
	defer a.files.Abandon()
	defer a.progress.Stop()
	root := newRootCommand(a)
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	err := root.ExecuteContext(ctx)
	switch status, isStatus := errors.AsType[exitStatus](err); {
	case err == nil:
		return statusClean
	case isStatus:
		return status
	case isClosedPipe(err):
		return statusClosedPipe
	}
	a.complainf("%v", err)
	return statusTrouble
}

// complainf writes one escaped line to standard error.
func (a *app) complainf(format string, args ...any) {
	a.progress.Stop()
	fmt.Fprintln(a.stderr, "tracecheck:", console.Escape(fmt.Sprintf(format, args...)))
}
