package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// standardStream is the path that means standard input or output.
const standardStream = "-"

var (
	errFolder    = errors.New("this is a folder; name one trace")
	errNoPipedIn = errors.New("it is a terminal; pipe a trace in, or name a file")
)

// readTrace hands the trace at path to use. It shows progress, keeps the file
// from being overwritten, and puts the file's name before any error but one
// from writing the output. stored is path, or the copy that rereadable has made.
func (a *app) readTrace(path, stored string, format capture.Format, use func(capture.Source) error) error {
	a.protect(path)
	a.progress.Expect(a.sizeOf(stored))
	err := a.openTrace(stored, format, use)
	if _, fromOutput := errors.AsType[outputError](err); err == nil || fromOutput {
		return err
	}
	return fmt.Errorf("%s: %w", report.InputName(path), err)
}

// openTrace is the bare reading of readTrace. What the user names is meant to be
// a trace, so its reading may be guessed.
func (a *app) openTrace(path string, format capture.Format, use func(capture.Source) error) error {
	return a.openInput(path, func(r io.Reader) error {
		source, err := capture.NewSource(r, cmp.Or(format, capture.SearchOrGuess))
		if err != nil {
			return err
		}
		return use(source)
	})
}

func (a *app) openInput(path string, use func(io.Reader) error) error {
	if path == standardStream {
		if file, ok := a.stdin.(*os.File); ok && console.Detect(file).Terminal {
			return errNoPipedIn
		}
		return use(a.progress.Reader(a.stdin))
	}
	file, err := os.Open(path)
	if err != nil {
		return withoutPath(err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return errFolder
	}
	return use(a.progress.Reader(file))
}

// protect keeps inputs from being overwritten.
func (a *app) protect(paths ...string) {
	for _, path := range paths {
		if path != standardStream {
			a.files.Protect(path)
		} else if file, ok := a.stdin.(*os.File); ok {
			a.files.ProtectOpen(report.InputName(path), file)
		}
	}
}

// sizeOf is the size of an input in bytes, or 0 if that is not known.
func (a *app) sizeOf(path string) int64 {
	stat := func() (fs.FileInfo, error) { return os.Stat(path) }
	if file, ok := a.stdin.(*os.File); ok && path == standardStream {
		stat = file.Stat
	}
	if info, err := stat(); err == nil && info.Mode().IsRegular() {
		return info.Size()
	}
	return 0
}

// withoutPath drops the operation and path that package os puts in an error.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// rereadable returns a path from which an input can be read more than once:
// its own, or for a pipe that of a temporary copy.
func (a *app) rereadable(path string) (string, error) {
	if path != standardStream && a.sizeOf(path) > 0 {
		return path, nil
	}
	var stored string
	err := a.openInput(path, func(r io.Reader) error {
		file, err := a.files.Scratch()
		if err == nil {
			stored = file.Name()
			_, err = io.Copy(file, r)
		}
		if err != nil {
			return fmt.Errorf("cannot keep a temporary copy: %w", err)
		}
		return nil
	})
	return stored, err
}
