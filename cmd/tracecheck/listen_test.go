package main

import (
	"context"
	"encoding/json"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// sharedText is output that a test reads while it is being written.
type sharedText struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.Write(p)
}

func (s *sharedText) String() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.text.String()
}

func (s *sharedText) await(t *testing.T, text string) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(s.String(), text) }, time.Minute, time.Millisecond, "no %q", text)
}

// listener is a running listen command on a loopback port of its own.
type listener struct {
	stdout, stderr sharedText
	address        string
	app            *app
	status         chan exitStatus
}

func startListener(t *testing.T, flags ...string) *listener {
	t.Helper()
	l := &listener{status: make(chan exitStatus, 1)}
	l.app = newApp(nil, &l.stdout, &l.stderr)
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	go func() { l.status <- l.app.execute(ctx, append([]string{"listen", "127.0.0.1:0"}, flags...)) }()
	l.stderr.await(t, "Ctrl-C")
	l.address = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(l.stderr.String())
	return l
}

func (l *listener) send(t *testing.T, tpdus ...string) {
	t.Helper()
	conn, err := net.Dial("udp", l.address)
	require.NoError(t, err)
	for _, tpdu := range tpdus {
		_, err = conn.Write(testkit.Hex(t, "02040400 00000000 00000000 00000000"+tpdu))
		require.NoError(t, err)
	}
	require.NoError(t, conn.Close())
}

func (l *listener) interrupt() outcome {
	l.app.interrupt()
	return outcome{int(<-l.status), l.stdout.String(), l.stderr.String()}
}

func TestListenPrintsFindingsAsTheyHappen(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "live.pcapng")
	l := startListener(t, "-w", saved)
	l.send(t, "80F2000C00 9000", "00B2010C04 6A84")
	l.stdout.await(t, "6A84")
	assert.Contains(t, tracecheck("report", saved).stdout, "6A84", "the capture is saved as it arrives")

	l.send(t, "00B2010C04 6A84", "00B0")
	l.stdout.await(t, "Capture problem at frame 4")
	assert.Equal(t, 1, strings.Count(l.stdout.String(), "6.7.2.2/D1"), "a repeat is no news")

	got := l.interrupt()
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "3 exchanges")
}

func TestListenKeepsJSONApartFromTheNews(t *testing.T) {
	l := startListener(t, "--format", "json")
	l.send(t, "00B2010C04 6A84")
	l.stderr.await(t, "6A84")
	assert.True(t, json.Valid([]byte(l.interrupt().stdout)))
}

func TestListenFailsOnWhatItIsAskedTo(t *testing.T) {
	for list, want := range map[string]int{"error": 0, "error,failure": 1} {
		l := startListener(t, "--fail-on", list)
		// The card has a memory problem. The last, cut frame only shows that all has arrived.
		l.send(t, "00A4080C02 2F05 9000", "00D6000002 656E 6581", "80F2000C00 9000", "00B0")
		l.stdout.await(t, "FAILURE     the card answered UPDATE BINARY")
		l.stdout.await(t, "Capture problem at frame 4")
		got := l.interrupt()
		assert.Equal(t, want, got.status, list)
		assert.Contains(t, got.stdout, "Operation    FAILED", list)
	}
}

func TestListenWithoutTrafficIsNotGreen(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "saved.pcapng")
	got := startListener(t, "-w", saved).interrupt()
	assert.NoFileExists(t, saved, "it would be in the way of the next try")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "no SIM traffic")
}

func TestListenRefusals(t *testing.T) {
	folder := t.TempDir()
	earlier, fresh := writeFile(t, folder, "earlier.pcapng", "a recording"), filepath.Join(folder, "new.pcapng")
	assertRefused(t, tracecheck("listen", "127.0.0.1:0", "-w", earlier), "the file exists")
	assert.Equal(t, "a recording", readFile(t, earlier))
	assertRefused(t, tracecheck("listen", "127.0.0.1:0", "-w", fresh, "-o", fresh), "a file of its own")
	assertRefused(t, tracecheck("listen", "127.0.0.1:0", "-o", filepath.Join(folder, "missing", "report.txt")), "cannot write")
	assertRefused(t, tracecheck("listen", "127.0.0.1:99999"), "give HOST:PORT")

	l := startListener(t)
	assertRefused(t, tracecheck("listen", l.address, "-w", fresh), "another program holds the port")
	assert.NoFileExists(t, fresh)
	l.interrupt()
}
