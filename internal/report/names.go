package report

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
)

// InputName is what people are told of the input at path.
func InputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Name is the trace's path, with its slot if it has one. It is not escaped.
func (t *Trace) Name() string {
	if t.Slot == 0 {
		return InputName(t.Path)
	}
	return fmt.Sprintf("%s, slot %d", InputName(t.Path), t.Slot)
}

// folder is the beginning that all paths share, up to a separator. Since they
// are sorted, the first and the last decide.
func (r *Run) folder() string {
	if len(r.Traces) == 0 {
		return ""
	}
	first, last := r.Traces[0].Path, r.Traces[len(r.Traces)-1].Path
	folder, _ := filepath.Split(first)
	for !strings.HasPrefix(last, folder) {
		folder, _ = filepath.Split(folder[:len(folder)-1])
	}
	return folder
}

// namer names a trace among others. It is nil where there is no need to.
type namer func(*Trace) string

// place adds to the frames of the first of some traces its name, and that there are others.
func (name namer) place(frames string, traces []*Trace) string {
	if name == nil {
		return frames
	}
	place := frames + " of " + name(traces[0])
	switch others := len(traces) - 1; others {
	case 0:
		return place
	case 1:
		return place + "; also in " + name(traces[1])
	default:
		return fmt.Sprintf("%s; also in %d other traces", place, others)
	}
}

// namer is for what a report says of all its traces together.
func (r *Run) namer() namer {
	switch {
	case len(r.Traces) <= 1:
		return nil
	case r.oneInput():
		return func(t *Trace) string { return fmt.Sprint("slot ", max(t.Slot, 1)) }
	}
	return r.shortName
}

// shortName leaves out the folder, which a report names once.
func (r *Run) shortName(t *Trace) string {
	return strings.TrimPrefix(t.Name(), r.folder())
}

// Unit is what the frame numbers of a trace count.
type Unit string

// The units.
const (
	Packets Unit = ""
	Lines   Unit = "line numbers"
	Bytes   Unit = "byte offsets"
)

// UnitOf takes a source that has been read from.
func UnitOf(source capture.Source) Unit {
	switch {
	case source.Sight().ByteOffsets:
		return Bytes
	case strings.HasPrefix(string(source.Format()), "pcap"):
		return Packets
	}
	return Lines
}
