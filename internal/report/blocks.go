package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules"
)

// How much a block says of the findings after its first.
const (
	maxVariants     = 5
	maxVariantFiles = 20
)

// block is findings that have one cause, in whatever files. It is never empty.
type block []*fault

// blocks keeps the order of the faults. With --verbose, each is a block.
func (r *Run) blocks(faults []*fault) (blocks []block) {
	type wording struct {
		rule            rules.ID
		rank            int
		doubted         bool
		message, caveat string
		only            *fault // set to keep it apart from all others
	}
	for _, same := range groupBy(faults, func(f *fault) wording {
		if r.Verbose || f.known || f.effect != nil {
			return wording{only: f}
		}
		return wording{f.Rule, f.rank(), f.Doubted, strings.Replace(f.Message, f.fileName(), "", 1), f.Caveat, nil}
	}) {
		blocks = append(blocks, same)
	}
	return blocks
}

// groupBy keeps the order of first appearance.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	position := map[K]int{}
	for _, item := range items {
		i, seen := position[key(item)]
		if !seen {
			i, groups = len(groups), append(groups, nil)
			position[key(item)] = i
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// fileName is the file as a message names it: without its directory, or the
// identifier that tells it from its namesakes.
func (f *fault) fileName() string {
	if f.File == "" {
		return ""
	}
	name := path.Base(f.File)
	if short := strings.TrimSuffix(name, path.Ext(name)); strings.Contains(short, ".") && !strings.Contains(f.Message, name) {
		return short
	}
	return name
}

func (b block) headline() string {
	files := groupBy(b, func(f *fault) string { return f.File })
	if len(files) == 1 {
		return b[0].Message
	}
	return fmt.Sprintf("%s (and %s)", b[0].Message, plural.Count(len(files)-1, "more file"))
}

// details has the first finding in full, and then where the others are.
func (b block) details(name namer) []detail {
	first := b[0]
	lines := details(first.Finding, first.where(name))
	if e := first.effect; e != nil {
		lines = slices.Insert(lines, 1, detail{"effect", e.Message})
	}
	variants := groupBy(b[1:], func(f *fault) [2]string { return [2]string{f.Expected, f.Observed} })
	for i, same := range variants {
		if i == maxVariants {
			lines = append(lines, detail{"likewise", places(slices.Concat(variants[i:]...), first, name)})
			break
		}
		lines = append(lines, detail{"likewise", places(same, first, name) + difference(same[0], first)})
	}
	return append(lines, detail{"rule", blame(first.Finding)})
}

// places names a file without its directory if that is the first one's.
func places(faults []*fault, first *fault, name namer) string {
	var listed []string
	for _, f := range faults[:min(len(faults), maxVariantFiles)] {
		place := f.where(name)
		if f.File != "" {
			place = fmt.Sprintf("%s (%s)", strings.TrimPrefix(f.File, path.Dir(first.File)+"/"), place)
		}
		listed = append(listed, place)
	}
	text := strings.Join(listed, ", ")
	if rest := len(faults) - len(listed); rest > 0 {
		text += fmt.Sprintf(" and %d more (--verbose lists all)", rest)
	}
	return text
}

func difference(f, first *fault) string {
	var parts []string
	if f.Expected != first.Expected && f.Expected != "" {
		parts = append(parts, "expected "+f.Expected)
	}
	if f.Observed != first.Observed && f.Observed != "" {
		parts = append(parts, "observed "+f.Observed)
	}
	if len(parts) == 0 {
		return ""
	}
	return ": " + strings.Join(parts, "; ")
}
