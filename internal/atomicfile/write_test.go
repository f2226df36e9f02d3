package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

// oldFile makes a file "old" that holds "old" in a new working directory.
func oldFile(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("old", []byte("old"), 0o600))
}

func assertFolder(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(entry.Name())
		require.NoError(t, err)
		got[entry.Name()] = string(content)
	}
	assert.Equal(t, want, got)
}

func needLinux(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("needs the links, modes and devices of Linux")
	}
}

func TestOldContentStaysUntilTheEnd(t *testing.T) {
	oldFile(t)
	require.NoError(t, new(Guard).Write("old", func(w io.Writer) error {
		require.NoError(t, writeNew(w))
		content, err := os.ReadFile("old")
		assert.Equal(t, "old", string(content))
		return err
	}))
	assertFolder(t, map[string]string{"old": "new"})
}

func TestFailureLeavesNothingBehind(t *testing.T) {
	oldFile(t)
	failure := errors.New("disk full")
	for _, path := range []string{"old", "fresh"} {
		err := new(Guard).Write(path, func(w io.Writer) error { return errors.Join(writeNew(w), failure) })
		require.ErrorIs(t, err, failure)
	}
	assertFolder(t, map[string]string{"old": "old"})
}

func TestAbandonRemovesDrafts(t *testing.T) {
	oldFile(t)
	var guard Guard
	require.Error(t, guard.Write("old", func(w io.Writer) error {
		require.NoError(t, writeNew(w))
		guard.Abandon()
		assertFolder(t, map[string]string{"old": "old"})
		return nil
	}))
	require.ErrorIs(t, guard.Write("fresh", writeNew), errAbandoned)
	assertFolder(t, map[string]string{"old": "old"})
}

func TestScratchFileLastsUntilAbandon(t *testing.T) {
	var guard Guard
	scratch, err := guard.Scratch()
	require.NoError(t, err)
	assert.FileExists(t, scratch.Name())
	guard.Abandon()
	assert.NoFileExists(t, scratch.Name())
}

func TestInputIsSafeUnderEveryName(t *testing.T) {
	needLinux(t)
	oldFile(t)
	require.NoError(t, os.Symlink("old", "soft"))
	require.NoError(t, os.Link("old", "hard"))
	input, err := os.Open("old")
	require.NoError(t, err)
	var guard Guard
	guard.ProtectOpen("standard input", input)
	for _, path := range []string{"old", "./old", "soft", "hard", fmt.Sprint("/dev/fd/", input.Fd())} {
		require.ErrorIs(t, guard.Write(path, writeNew), ErrIsInput, path)
	}
	require.NoError(t, input.Close())
	assertFolder(t, map[string]string{"old": "old", "soft": "old", "hard": "old"})
}

func TestInputOpenedWhileWritingIsSafe(t *testing.T) {
	oldFile(t)
	var guard Guard
	require.ErrorIs(t, guard.Write("old", func(w io.Writer) error {
		guard.Protect("old")
		return writeNew(w)
	}), ErrIsInput)
	assertFolder(t, map[string]string{"old": "old"})
}

func TestLinkAndModeSurvive(t *testing.T) {
	needLinux(t)
	oldFile(t)
	require.NoError(t, os.Symlink("old", "soft"))
	require.NoError(t, new(Guard).Write("soft", writeNew))
	assertFolder(t, map[string]string{"old": "new", "soft": "new"})
	info, err := os.Stat("old")
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode())
}

func TestOpenDescriptorIsWrittenThrough(t *testing.T) {
	needLinux(t)
	oldFile(t)
	file, err := os.OpenFile("old", os.O_WRONLY|os.O_APPEND, 0)
	require.NoError(t, err)
	require.NoError(t, new(Guard).Write(fmt.Sprint("/dev/fd/", file.Fd()), writeNew))
	require.NoError(t, file.Close())
	assertFolder(t, map[string]string{"old": "oldnew"})
}

func TestErrorsNameTheOutput(t *testing.T) {
	needLinux(t)
	oldFile(t)
	require.NoError(t, os.Symlink("loop", "loop"))
	for path, cause := range map[string]string{
		".":                          "it is a folder",
		"loop":                       "too many symbolic links",
		filepath.Join("none", "out"): "no such file or directory",
	} {
		assert.EqualError(t, new(Guard).Write(path, writeNew), "cannot write "+path+": "+cause)
	}
}
