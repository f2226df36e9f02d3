package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

const outputBufferSize = 64 << 10

// outputError is a failure to write, which is no fault of the input.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

// writeOutput lets fill write to the file at path, or to standard output if
// path is "" or "-". A file is written whole or not at all, and never over a
// protected one. A write error sticks to the buffer, so fill may ignore it.
func (a *app) writeOutput(path string, fill func(*bufio.Writer, console.Screen) error) error {
	if path != "" && path != standardStream {
		return a.files.Write(path, func(w io.Writer) error { return a.fill(w, console.Plain, fill) })
	}
	return a.fill(&standardOutput{app: a}, console.Detect(a.stdout), fill)
}

// checkOutput protects the inputs, and refuses now what writeOutput would refuse
// later. Every command calls it before it reads a trace.
func (a *app) checkOutput(path string, inputs ...string) error {
	a.protect(inputs...)
	if path == "" || path == standardStream {
		return nil
	}
	return a.files.Rehearse(path)
}

func (a *app) fill(w io.Writer, screen console.Screen, fill func(*bufio.Writer, console.Screen) error) error {
	buffer := bufio.NewWriterSize(markErrors{w, a}, outputBufferSize)
	err := fill(buffer, screen)
	if flushErr := buffer.Flush(); flushErr != nil {
		return flushErr
	}
	return err
}

func writeJSON[Document any](out io.Writer, document Document) error {
	encoder := json.NewEncoder(console.JSONWriter(out))
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

type markErrors struct {
	io.Writer
	app *app
}

func (w markErrors) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if err != nil {
		w.app.writeFailure.Store(&outputError{err})
		return n, outputError{err}
	}
	return n, nil
}

// standardOutput waits with its checks until the inputs are known.
type standardOutput struct {
	app     *app
	checked bool
}

func (o *standardOutput) Write(p []byte) (int, error) {
	if file, ok := o.app.stdout.(*os.File); ok && !o.checked {
		if err := o.app.files.CheckOpen("standard output", file); err != nil {
			return 0, err
		}
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
			o.app.progress.Stop() // the terminal or a pager needs the screen
		}
		o.checked = true
	}
	n, err := o.app.stdout.Write(p)
	if err != nil {
		return n, fmt.Errorf("cannot write standard output: %w", withoutPath(err))
	}
	return n, nil
}
