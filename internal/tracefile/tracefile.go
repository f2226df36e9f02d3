// Package tracefile writes traces, as GSMTAP pcapng or in the plain text format,
// so that reading them again gives the same events.
package tracefile

import (
	"io"

	"github.com/tracecheck/tracecheck/capture"
)

// Writer writes frames of any kind but Wire. It does not buffer.
type Writer interface {
	WriteFrame(frame *capture.Frame, comments ...string) error
}

// Format starts a trace that says it shows what sight says. Nothing is written
// before the first frame.
type Format func(w io.Writer, sight capture.Sight) Writer
