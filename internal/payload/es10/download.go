package es10

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// Stage is how far a download has come: the segments of a package follow in this order (SGP.22 clause 2.5.5).
type Stage uint8

// The stages.
const (
	Prepared Stage = iota
	Opened
	Configured
	Metadata
	SessionKeys
	Elements
)

var stageNames = [...]string{"PrepareDownload", "secure channel", "ConfigureISDP", "metadata", "session keys", "profile elements"}

func (s Stage) String() string { return stageNames[s] }

const (
	tagElementList = 0xA3
	tagElements    = 0x86
	tagMetadata    = 0x88
)

var stages = map[byte]Stage{
	0xA0: Configured, 0x87: Configured, 0xA1: Metadata, tagMetadata: Metadata, 0xA2: SessionKeys,
	tagElementList: Elements, tagElements: Elements,
}

// stageOf tells a segment by its first block, and is Prepared for any other data.
func stageOf(data []byte) Stage {
	switch {
	case len(data) == 0:
		return Prepared
	case functionOf(data) == LoadPackage:
		return Opened
	}
	return stages[data[0]]
}

// Download is a profile download as far as the log has shown it, from PrepareDownload on.
type Download struct {
	Transaction []byte // empty if the log does not show it
	// Profile and Server are known from the metadata, which is not ciphered, or from the result.
	Profile Profile
	Server  string
	Stage   Stage
	// Blocks and Sent count the package's blocks and bytes; Size is what its header announced, or 0.
	Blocks, Sent, Size int
	// Segment counts the segments of profile elements, and Segments estimates how many there will be, or is 0.
	Segment, Segments int
	// Gaps reports that blocks are missing from the log, so the counts are too low.
	Gaps bool
	// Masked reports a download that is known only by its pattern: calls that get no answer but 9000.
	Masked bool
	Result Result
	// Notified reports that the eUICC has given its signed account of the installation.
	Notified bool

	elementBytes, segmentSize int
	// short reports a whole segment that is shorter than the equal ones before it, as only the last is.
	short, uneven bool
}

// Delivered reports that the whole package has reached the eUICC.
func (d *Download) Delivered() bool { return d.Size > 0 && d.Sent >= d.Size || d.short }

// Place says where the download stands: "segment 4 of 9".
func (d *Download) Place() string {
	switch {
	case d.Segment == 0:
		return d.Stage.String()
	case d.Gaps:
		return Elements.String()
	case d.Segments >= d.Segment && !d.uneven:
		return fmt.Sprintf("segment %d of %d", d.Segment, d.Segments)
	}
	return fmt.Sprintf("segment %d", d.Segment)
}

// Extent says how much was sent: "20 blocks, 4812 bytes".
func (d *Download) Extent() string {
	sent := plural.Count(d.Sent, "byte")
	if d.Sent < d.Size {
		sent = fmt.Sprintf("%d of %d bytes", d.Sent, d.Size)
	}
	return plural.Count(d.Blocks, "block") + ", " + sent
}

func (c *Calls) followDownload(call *Call, x *decode.Exchange, lost, repeated bool) {
	if call.Download == nil {
		call.Download = c.downloadOf(call, x)
	}
	d := call.Download
	if d == nil {
		return
	}
	if d.Gaps = d.Gaps || lost; !repeated && call.Function != PrepareDownload {
		d.count(call, x)
	}
	d.conclude(call, x)
}

// downloadOf finds the download that a call belongs to, or begins one.
func (c *Calls) downloadOf(call *Call, x *decode.Exchange) *Download {
	d := c.download
	switch {
	case call.Masked && call.Function == Unnamed:
		// Only a segment of a package gets no answer, and the first answer ends it.
		if d == nil || d.Result.Outcome != Pending {
			if !call.Last || !bare(x) {
				return nil
			}
			d = &Download{Masked: true}
		}
		d.Masked = true
	case call.Function == PrepareDownload || call.Function == LoadPackage && stageOf(call.Request) == Opened:
		transaction := call.transaction()
		if !d.goesOnWith(transaction, call.Function) {
			d = new(Download)
		}
		*d = Download{Transaction: bytes.Clone(transaction), Profile: d.Profile}
	case call.Function == LoadPackage:
		if d == nil || d.Result.Outcome == OK {
			d = new(Download)
		}
		d.Gaps = d.Gaps || d.Stage == Prepared
	case call.Function == GetChallenge || call.Function == AuthenticateServer || call.Function == CancelSession:
		c.download = nil
		return nil
	default:
		return nil
	}
	c.download = d
	return d
}

// goesOnWith reports whether an opening call is a step or a repeat of the download, which may be nil.
func (d *Download) goesOnWith(transaction []byte, opening Function) bool {
	switch {
	case d == nil || d.Result.Outcome >= OK:
		return false
	case len(transaction) > 0 && len(d.Transaction) > 0:
		return bytes.Equal(transaction, d.Transaction)
	}
	return d.Stage == Prepared && opening == LoadPackage
}

func (c *Call) transaction() []byte {
	request, _ := c.inside()
	if c.Function == PrepareDownload {
		return at(request, tagSequence, 0x80)
	}
	return at(request, 0xBF23, 0x80)
}

func (d *Download) count(call *Call, x *decode.Exchange) {
	d.Blocks++
	d.Sent += x.Lc
	d.Stage = max(d.Stage, stageOf(call.Request), Opened)
	if len(call.Request) == 0 {
		return
	}
	switch tag, size := call.Request[0], objectSize(call.Request); {
	case tag == tagMetadata && d.Profile.ICCID == "":
		d.Profile = readProfile(at(call.Request, tagMetadata, 0xBF25))
	case tag == tagElements && call.Last:
		d.short = size < d.segmentSize && d.Segment > 2 && !d.uneven
	}
	if call.Block == 1 {
		d.beginSegment(call.Request)
	}
}

func (d *Download) beginSegment(data []byte) {
	switch size := objectSize(data); data[0] {
	case tagLead:
		d.Size = size
	case tagElementList:
		_, rest, _ := tlv.ReadTag(data)
		d.elementBytes, _, _ = tlv.ReadLength(rest)
		if d.Size == 0 { // the package's header is not in the log
			d.Size = d.Sent - len(data) + size
		}
	case tagElements:
		d.Segment++
		if d.Segment == 1 && size > 0 {
			d.segmentSize, d.Segments = size, (d.elementBytes+size-1)/size
		}
		// A short segment is the last, unless the announced size leaves room for more than one lost segment.
		d.uneven = d.uneven || size > d.segmentSize || size < d.segmentSize && d.Segment+1 < d.Segments
	}
}

func (d *Download) conclude(call *Call, x *decode.Exchange) {
	switch result := call.Result; {
	case call.Function == PrepareDownload && result.Outcome != Failed:
	case d.Result.Outcome == Failed && result.Outcome != OK: // some terminals send on after an error
	case d.Masked && x.Status == 0: // a lost answer does not end the pattern
	default:
		d.Result = result
	}
	if n, found := readInstallation(call.Answer); found {
		d.Learn(n)
	}
}

// Learn takes from an installation's notification what the log did not show of the download.
func (d *Download) Learn(n Notification) {
	d.Server, d.Notified = n.Server, true
	if n.ICCID != "" {
		d.Profile.ICCID = n.ICCID
	}
	if len(d.Transaction) == 0 {
		d.Transaction = bytes.Clone(n.Transaction)
	}
	if d.Result.Outcome < OK && n.Result.Outcome >= OK {
		d.Result = n.Result
	}
}
