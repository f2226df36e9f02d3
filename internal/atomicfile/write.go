package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	maxLinks    = 40
	newFileMode = 0o666 // less the umask
	privateMode = 0o600
)

var (
	errAbandoned    = errors.New("interrupted")
	errFolder       = errors.New("it is a folder")
	errTooManyLinks = errors.New("too many symbolic links")
)

// Write lets fill write the file at path. The file appears, or replaces its
// older self, only if all went well and it has not been protected meanwhile.
// Symbolic links are followed, and devices and pipes are written directly.
func (g *Guard) Write(path string, fill func(io.Writer) error) error {
	if err := g.Check(path); err != nil {
		return err
	}
	target, err := locate(path)
	if err != nil {
		return writeError(path, err)
	}
	if target.stream {
		return writeStream(path, fill)
	}
	draft, err := g.begin(target)
	if err != nil {
		return writeError(path, err)
	}
	defer g.discard(draft)
	if err := fill(namedWriter{draft, path}); err != nil {
		return err
	}
	if err := g.Check(path); err != nil {
		return err
	}
	return writeError(path, g.finish(draft, target))
}

// Rehearse fails where Write would fail before its first byte, and leaves nothing behind.
func (g *Guard) Rehearse(path string) error {
	if err := g.Check(path); err != nil {
		return err
	}
	target, err := locate(path)
	if err != nil || target.stream {
		return writeError(path, err)
	}
	draft, err := g.begin(target)
	if err == nil {
		g.discard(draft)
	}
	return writeError(path, err)
}

// target is where a path leads.
type target struct {
	path   string
	older  fs.FileInfo // nil if there is no file yet
	stream bool        // it cannot be replaced by renaming
}

func locate(path string) (target, error) {
	for range maxLinks {
		folder, name := filepath.Split(path)
		if folder != "" {
			resolved, err := filepath.EvalSymlinks(folder)
			if err != nil {
				return target{}, err
			}
			folder = resolved
		}
		path = filepath.Join(folder, name)
		if holdsDescriptors(folder) {
			return target{stream: true}, nil
		}
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return target{path: path}, nil
		case err != nil:
			return target{}, err
		case info.IsDir():
			return target{}, errFolder
		case info.Mode()&fs.ModeSymlink == 0:
			return target{path: path, older: info, stream: !info.Mode().IsRegular()}, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return target{}, err
		}
		if folder != "" && !filepath.IsAbs(path) {
			path = folder + string(filepath.Separator) + path // Join would undo ".." too early
		}
	}
	return target{}, errTooManyLinks
}

// holdsDescriptors recognises where /dev/stdout leads. Even if a regular file
// is behind it, the shell has that file open, so it must not be replaced.
func holdsDescriptors(folder string) bool {
	return folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd"
}

func writeStream(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return writeError(path, err)
	}
	err = fill(namedWriter{file, path})
	if closeErr := file.Close(); err == nil {
		return writeError(path, closeErr)
	}
	return err
}

// begin creates a hidden draft beside the target, so that renaming is atomic.
func (g *Guard) begin(t target) (*os.File, error) {
	path := filepath.Join(filepath.Dir(t.path), ".tracecheck-"+rand.Text())
	if t.older == nil {
		return g.create(path, newFileMode)
	}
	draft, err := g.create(path, privateMode)
	if err == nil {
		_ = draft.Chmod(t.older.Mode().Perm()) // not every file system has modes
	}
	return draft, err
}

func (g *Guard) finish(draft *os.File, t target) error {
	if err := draft.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), t.path)
}

// discard removes a draft, unless it has been renamed.
func (g *Guard) discard(draft *os.File) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	delete(g.unfinished, draft)
	remove(draft)
}

// namedWriter reports errors under the name that the user gave.
type namedWriter struct {
	file *os.File
	name string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, writeError(w.name, err)
}

func writeError(name string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the draft's name
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
