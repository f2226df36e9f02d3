package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"sync/atomic"
	"syscall"
)

// interrupts holds what the next Ctrl-C does instead of ending the process.
type interrupts struct {
	next atomic.Pointer[context.CancelFunc]
}

// untilInterrupt returns a context that the next Ctrl-C cancels, for a command
// that then has work to finish. A second Ctrl-C ends the process.
func (a *app) untilInterrupt(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(parent)
	a.interrupts.next.Store(&cancel)
	return ctx, cancel
}

// handleSignals makes sure that no signal leaves an unfinished file behind.
func (a *app) handleSignals() (stop func()) {
	// With SIGPIPE ignored, a closed pipe is an ordinary write error.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		for range signals {
			a.interrupt()
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}

func (a *app) interrupt() {
	if cancel := a.interrupts.next.Swap(nil); cancel != nil {
		(*cancel)()
		return
	}
	a.files.Abandon()
	a.progress.Stop()
	os.Exit(int(statusInterrupted))
}

func isClosedPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	if runtime.GOOS == "windows" {
		return errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)
	}
	return errors.Is(err, syscall.EPIPE)
}
