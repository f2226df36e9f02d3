package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

//go:embed testdata/browser.js
var browserHelpers string

func htmlReport(t *testing.T, traces ...string) string {
	t.Helper()
	return succeed(t, append([]string{"report", "--format", "html", "--fail-on", "never"}, traces...)...)
}

// render returns the document after headless Chromium has loaded the page from a file.
func render(t *testing.T, page, fragment string) string {
	t.Helper()
	browser := ""
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if path, err := exec.LookPath(name); err == nil {
			browser = path
		}
	}
	if browser == "" {
		t.Skip("Chromium is not installed")
	}
	folder := t.TempDir()
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(writeFile(t, folder, "report.html", page)), Fragment: fragment}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(folder, "profile"),
		"--virtual-time-budget=10000", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	document, err := exec.CommandContext(ctx, browser, append(args, address.String())...).Output()
	require.NoError(t, err)
	return string(document)
}

// use runs steps in the page and returns what they passed to see. It takes the
// page's security policy out, so the escaping has to hold on its own.
func use(t *testing.T, page, steps string) (seen map[string]string) {
	t.Helper()
	page = regexp.MustCompile(`<meta http-equiv[^>]*>`).ReplaceAllString(page, "")
	parts := strings.Split(render(t, page+"<script>"+browserHelpers+"run(async see => {"+steps+"})</script>", ""), "SEEN")
	require.Len(t, parts, 3)
	text, err := url.PathUnescape(parts[1])
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal([]byte(text), &seen))
	return seen
}

func TestHTMLStandsAlone(t *testing.T) {
	trace := traceFile(t, bootTrace)
	page := htmlReport(t, trace)
	assert.NotRegexp(t, `src=|href="[^#]|url\(|@import`, page)
	assert.Equal(t, page, htmlReport(t, trace))
	for _, part := range []string{"Session 1", "EF.IMSI 6F07", "ADF.USIM/6F16", "Coverage by clause", `href="#trace0-frame22"`} {
		assert.Contains(t, page, part)
	}
}

func TestHTMLScriptRunsUnderItsPolicy(t *testing.T) {
	document := render(t, htmlReport(t, traceFile(t, bootTrace)), "trace0-frame6")
	assert.Regexp(t, `aria-expanded="true"><td class="number">4<.*88 SFI`, document)
}

func TestHTMLInUse(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, folder, "1.txt", bootTrace)
	writeFile(t, folder, "2.txt", hostileTrace)
	assert.Equal(t, map[string]string{
		"search": "12", "search in details": "4", "failed": "8 14 22", "by rule": "22", "evidence": "22",
		"opened": "true", "slash": "INPUT", "keys": "4", "end": "30", "theme": "true",
		"other trace": "1 2 4 6 8", "label": "true", "escapes": "true", "title": "2 traces - tracecheck", "injected": "0",
	}, use(t, htmlReport(t, folder), `
		search("imsi 0010101"); see("search", frames());
		search("life cycle"); see("search in details", frames());
		search("6.7.2.2/d1"); see("by rule", frames());
		search(""); choose("failed"); see("failed", frames());
		await click(shown('.finding a[href$="frame22"]')[0]);
		see("evidence", focused()); see("opened", shown(".detail")[0].textContent.includes("01B00000 0A"));
		press("/"); see("slash", focused());
		press("Enter"); press("ArrowDown"); press("j"); see("keys", focused());
		press("End"); see("end", focused());
		const background = () => getComputedStyle(document.body).backgroundColor, before = background();
		document.getElementById("theme").click(); see("theme", background() !== before);

		await click(document.querySelector('a[href="#trace1"]')); see("other trace", frames());
		shown(".row").forEach(line => line.click());
		see("label", shown(".detail")[1].textContent.includes('<script>document.title="owned"'));
		see("escapes", shown(".row")[4].textContent.includes("\\x1B[2J\\x0A\\u202E"));
		see("title", document.title); see("injected", document.images.length);`))
}

func TestHTMLLeadsWithTheStoryOfTheTroubledTrace(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, folder, "1.txt", goodTrace)
	writeFile(t, folder, "2.txt", strings.Repeat(poll, 5)+fetchOpenChannel+channelRefused+fetchRefresh+refreshDone)
	page := htmlReport(t, folder)
	assert.Regexp(t, `(?s)Operation.*FAILED.*Conformance.*What happened.*>Findings</h2>.*>Rules<`, page)
	assert.Equal(t, map[string]string{
		"opens on": "true", "folded": "1 3 11 13 15 17", "stand out": "2", "APN": "11", "failed": "11 13", "from the story": "11",
		"from the picture": "11", "back": "true", "into a fold": "7", "unfolded": "1 3 5 7 9 11 13 15 17", "fits a phone": "true",
	}, use(t, page, `
		see("opens on", shown("h1")[0].textContent.endsWith("2.txt"));
		see("folded", frames()); see("stand out", shown(".row.failed").length);
		search("m2m.example"); see("APN", frames());
		search(""); choose("failed"); see("failed", frames());
		await click(shown(".told a")[0]); see("from the story", focused());
		await click(shown(".row.failed a")[0]); see("back", document.querySelector(":target").matches(".told"));
		await click(shown("circle.failed")[0].parentNode); see("from the picture", focused());
		follow("#trace0-frame7"); see("into a fold", focused());
		shown(".folded").forEach(line => line.click()); see("unfolded", frames());
		see("fits a phone", await fitsWidth(390));`))
}

func TestHTMLHoldsAHundredThousandExchangesAndSaysWhatItLeavesOut(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	var trace strings.Builder
	trace.WriteString(selectLangs)
	for i := range 100_500 {
		fmt.Fprintf(&trace, "> 00D6000104 %08X\n< 9000\n", 0xAB000000+i)
	}
	page := htmlReport(t, traceFile(t, trace.String()+faultyTrace))
	assert.Contains(t, page, "leaves out 502 events. To see them: tracecheck decode --frames 200000-")
	assert.Less(t, len(page), 20<<20)
	assert.Equal(t, map[string]string{
		"rows": "200", "count": "Rows 1 to 200 of 100,001", "found": "199999", "later": "401", "finding": "201005",
		"beyond": "Frame 200501 is left out of this page; see: tracecheck decode --frames 200501",
	}, use(t, page, `
		see("rows", shown(".row").length); see("count", shown("output")[0].textContent);
		shown(".later")[0].click(); see("later", frames().split(" ")[0]);
		search("ab01869e"); see("found", frames());
		await click(shown('.finding a[href$="frame201005"]')[0]); see("finding", focused());
		follow("#trace0-frame200501"); see("beyond", shown("output")[0].textContent);`))
}

func TestTimelinesWaitInATemporaryFileIfThereIsOne(t *testing.T) {
	traces, temporary := []string{fixture(t, "sample-session.txt"), fixture(t, "field-case.txt")}, t.TempDir()
	pageWith := func(folder string) string {
		t.Setenv("TMPDIR", folder)
		t.Setenv("TMP", folder)
		return htmlReport(t, traces...)
	}
	assert.Equal(t, pageWith(filepath.Join(temporary, "missing")), pageWith(temporary))

	files := func() int {
		entries, err := os.ReadDir(temporary)
		require.NoError(t, err)
		return len(entries)
	}
	whileWriting := 0
	out := writerFunc(func() { whileWriting = files() })
	run(append([]string{"report", "--format", "html"}, traces...), nil, out, io.Discard)
	assert.Equal(t, 1, whileWriting)
	assert.Equal(t, 0, files())
}

// writerFunc is called for each write.
type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) {
	f()
	return len(p), nil
}
