package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/report"
)

// What the name of a file in a folder says about it.
var (
	// captureEndings: it is a trace or may hold one, so it must be readable. The
	// last two have no magic number to go by.
	captureEndings = []string{".pcap", ".pcapng", ".cap", ".br", ".lzma"}
	// logEndings: it may be a trace, so an empty one is a recording that failed.
	logEndings = []string{".log", ".txt", ".bin", ".hex", ".csv", ".trace"}
	// foreignEndings: it is none, even if it quotes traffic, as notes and reports do.
	foreignEndings = []string{".md", ".html", ".xml", ".json", ".jsonl", ".sarif", ".yaml", ".yml", ".go", ".py", ".sh", ".pdf", ".png", ".jpg",
		".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp"}
	// compressedEndings may follow any of these.
	compressedEndings = []string{".gz", ".zst", ".zstd", ".lz4"}
)

// inputs is what the arguments of report come to.
type inputs struct {
	candidates []candidate // sorted by path
	named      []string    // the arguments that are no folders
	folders    []string    // the other arguments
	skipped    []string
	unreadable []report.Unreadable
	partial    bool            // other shards have the rest
	elsewhere  []string        // the files that those have
	visited    map[string]bool // folders, against loops of links
}

// candidate is a file that may be a trace.
type candidate struct {
	path     string
	inFolder bool
}

func findInputs(args []string, part shard, format capture.Format) (*inputs, error) {
	in := &inputs{visited: map[string]bool{}}
	for _, path := range expandPatterns(args) {
		if info, err := os.Stat(path); path != standardStream && err == nil && info.IsDir() {
			in.folders = append(in.folders, path)
			in.walk(path)
		} else {
			in.named = append(in.named, path)
			in.candidates = append(in.candidates, candidate{path: path})
		}
	}
	in.sort()
	return in, in.keep(part, format)
}

// expandPatterns does what the shells of Windows leave to the program.
func expandPatterns(args []string) []string {
	if runtime.GOOS != "windows" {
		return args
	}
	var paths []string
	for _, arg := range args {
		if matches, _ := filepath.Glob(arg); len(matches) > 0 && strings.ContainsAny(arg, "*?") {
			paths = append(paths, matches...)
		} else {
			paths = append(paths, arg)
		}
	}
	return paths
}

func (in *inputs) walk(folder string) {
	resolved := absolute(folder)
	if target, err := filepath.EvalSymlinks(resolved); err == nil {
		resolved = target
	}
	if in.visited[resolved] {
		return
	}
	in.visited[resolved] = true
	entries, err := os.ReadDir(folder)
	if err != nil {
		in.unreadable = append(in.unreadable, report.Unreadable{Path: folder, Cause: withoutPath(err).Error()})
	}
	for _, entry := range entries {
		in.visit(filepath.Join(folder, entry.Name()), entry)
	}
}

func (in *inputs) visit(path string, entry fs.DirEntry) {
	kind := entry.Type()
	if kind&fs.ModeSymlink != 0 {
		kind = 0 // a broken link is unreadable
		if info, err := os.Stat(path); err == nil {
			kind = info.Mode().Type()
		}
	}
	hidden := strings.HasPrefix(entry.Name(), ".")
	switch {
	case kind.IsDir() && hidden:
	case kind.IsDir():
		in.walk(path)
	case hidden || !kind.IsRegular() || endsIn(path, foreignEndings):
		in.skipped = append(in.skipped, path)
	default:
		in.candidates = append(in.candidates, candidate{path: path, inFolder: true})
	}
}

// sort also drops a file's second mention. One that was named must be a trace.
func (in *inputs) sort() {
	named, seen := map[string]bool{}, map[string]bool{}
	for _, path := range in.named {
		named[absolute(path)] = true
	}
	slices.SortStableFunc(in.candidates, func(a, b candidate) int {
		return cmp.Compare(filepath.ToSlash(a.path), filepath.ToSlash(b.path))
	})
	in.candidates = slices.DeleteFunc(in.candidates, func(c candidate) bool {
		path := absolute(c.path)
		again := seen[path] || c.inFolder && named[path]
		seen[path] = seen[path] || !again
		return again
	})
	in.skipped = slices.DeleteFunc(in.skipped, func(path string) bool { return named[absolute(path)] })
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

func endsIn(path string, endings []string) bool {
	path = strings.ToLower(path)
	if ending := filepath.Ext(path); slices.Contains(compressedEndings, ending) {
		path = strings.TrimSuffix(path, ending)
	}
	return slices.Contains(endings, filepath.Ext(path))
}

// format is how the file is read. A folder holds other files too, so no reading is guessed there.
func (c candidate) format(asked capture.Format) capture.Format {
	if c.inFolder {
		return cmp.Or(asked, capture.Search)
	}
	return asked
}

// isOtherFile reads just enough of a file to tell that it is no trace.
func (c candidate) isOtherFile(asked capture.Format) bool {
	return c.inFolder && c.plainlyNoTrace(probe(c.path, c.format(asked)))
}

func probe(path string, format capture.Format) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	_, err = capture.NewSource(file, format)
	return err
}

// plainlyNoTrace reports whether failing to read the file means only that it is
// something else.
func (c candidate) plainlyNoTrace(err error) bool {
	switch {
	case !c.inFolder || endsIn(c.path, captureEndings) || errors.Is(err, capture.ErrPacked):
		return false
	case errors.Is(err, capture.ErrEmpty):
		return !endsIn(c.path, logEndings)
	default:
		return errors.Is(err, capture.ErrUnknownFormat)
	}
}

// shard is the part of the traces that one of several jobs checks.
type shard struct{ index, count int }

func (s *shard) Type() string { return "I/N" }

func (s *shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

func (s *shard) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return errors.New("give I/N with I from 1 to N, such as 2/4")
	}
	*s = shard{index, count}
	return nil
}

// keep deals the traces out in turn, and keeps those of one shard.
func (in *inputs) keep(part shard, format capture.Format) error {
	if part.count == 0 {
		return nil
	}
	in.candidates = slices.DeleteFunc(in.candidates, func(c candidate) bool {
		other := c.isOtherFile(format)
		if other {
			in.skipped = append(in.skipped, c.path)
		}
		return other
	})
	if part.index > len(in.candidates) {
		return fmt.Errorf("shard %s is empty: there are more shards than traces", &part)
	}
	var kept []candidate
	for i, c := range in.candidates {
		if i%part.count == part.index-1 {
			kept = append(kept, c)
		} else {
			in.elsewhere = append(in.elsewhere, c.path)
		}
	}
	in.candidates, in.partial = kept, part.count > 1
	return nil
}
