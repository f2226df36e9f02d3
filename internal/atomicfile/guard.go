// Package atomicfile writes output files whole or not at all, and never over
// an input.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// ErrIsInput is wrapped by the error for an output that is one of the inputs.
var ErrIsInput = errors.New("refusing to write over an input")

// Guard knows the inputs of a run and its unfinished outputs. The zero value
// is ready, and it is safe for concurrent use.
type Guard struct {
	mutex      sync.Mutex
	inputs     []input
	unfinished map[*os.File]bool
	abandoned  bool
}

type input struct {
	name string
	info fs.FileInfo
}

// Protect keeps the file at path from being written, under any of its names.
func (g *Guard) Protect(path string) {
	if info, err := os.Stat(path); err == nil {
		g.protect(path, info)
	}
}

// ProtectOpen is Protect for an open file, such as standard input.
func (g *Guard) ProtectOpen(name string, file *os.File) {
	if info, err := file.Stat(); err == nil {
		g.protect(name, info)
	}
}

func (g *Guard) protect(name string, info fs.FileInfo) {
	if !info.Mode().IsRegular() {
		return // a terminal may well be both input and output
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.inputs = append(g.inputs, input{name, info})
}

// Check returns an error if path is a protected file.
func (g *Guard) Check(path string) error {
	if info, err := os.Stat(path); err == nil {
		return g.check(path, info)
	}
	return nil
}

// CheckOpen is Check for an open file, such as standard output.
func (g *Guard) CheckOpen(name string, file *os.File) error {
	if info, err := file.Stat(); err == nil {
		return g.check(name, info)
	}
	return nil
}

func (g *Guard) check(name string, info fs.FileInfo) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, in := range g.inputs {
		switch {
		case !os.SameFile(in.info, info):
		case in.name == name:
			return fmt.Errorf("%s: %w", name, ErrIsInput)
		default:
			return fmt.Errorf("%s: %w (it is the same file as %s)", name, ErrIsInput, in.name)
		}
	}
	return nil
}

// Scratch creates a private temporary file, which Abandon removes.
func (g *Guard) Scratch() (*os.File, error) {
	return g.create(filepath.Join(os.TempDir(), "tracecheck-"+rand.Text()), privateMode)
}

func (g *Guard) create(path string, mode fs.FileMode) (*os.File, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.abandoned {
		return nil, errAbandoned
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	if g.unfinished == nil {
		g.unfinished = map[*os.File]bool{}
	}
	g.unfinished[file] = true
	return file, nil
}

// Abandon removes every unfinished file and refuses new ones. It is for a
// process that is about to exit.
func (g *Guard) Abandon() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.abandoned = true
	for file := range g.unfinished {
		remove(file)
	}
}

// remove has nobody to report to: it runs after another failure.
func remove(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}
