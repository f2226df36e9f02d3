package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

var (
	fencedCode      = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	markdownLink    = regexp.MustCompile(`\]\(([^):\s]+)\)`) // no colon, so no URL
	markdownHeading = regexp.MustCompile(`(?m)^#+ +(.*\S)`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

func proseOf(t *testing.T, page string) string {
	t.Helper()
	return fencedCode.ReplaceAllString(readFile(t, page), "")
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(t *testing.T, page string) (anchors []string) {
	t.Helper()
	seen := map[string]int{}
	for _, heading := range markdownHeading.FindAllStringSubmatch(proseOf(t, page), -1) {
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
		anchor := name
		if seen[name] > 0 {
			anchor += "-" + strconv.Itoa(seen[name])
		}
		seen[name]++
		anchors = append(anchors, anchor)
	}
	return anchors
}

func TestEveryLinkInTheDocsResolves(t *testing.T) {
	t.Chdir(testkit.Root(t))
	var links int
	require.NoError(t, fs.WalkDir(os.DirFS("."), ".", func(page string, _ fs.DirEntry, err error) error {
		if page == "dist" { // an unpacked release has the manual without the source
			return fs.SkipDir
		}
		if filepath.Ext(page) != ".md" {
			return err
		}
		for _, link := range markdownLink.FindAllStringSubmatch(proseOf(t, page), -1) {
			links++
			file, anchor, anchored := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && anchored {
				assert.Contains(t, anchorsOf(t, target), anchor, "%s links to %s", page, link[1])
			}
		}
		return err
	}))
	assert.NotZero(t, links)
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := readPage(t, "README.md")
	pages, err := fs.Glob(os.DirFS("."), "docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	for _, page := range pages {
		assert.True(t, strings.Contains(readme, "]("+page+") |"), "the table of pages lacks %s", page)
	}
}
