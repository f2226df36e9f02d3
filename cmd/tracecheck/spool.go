package main

import (
	"fmt"
	"io"
)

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
