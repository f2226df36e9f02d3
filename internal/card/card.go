// Package card keeps what a trace has shown of a card: channels, selection,
// record pointers, contents, PINs and life cycle. Every fact is known or
// unknown. Where an answer contradicts a fact, the answer wins: the fact is
// replaced or forgotten, so that one fault does not become many.
package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Limits that keep memory flat whatever the trace holds. Past them, files and
// contents are followed only while they are selected.
const (
	MaxFiles        = 4096
	MaxApplications = 64
	maxDepth        = 8
	maxContentBytes = 8 << 20
	maxRemembered   = 1024
	// maxLooseBytes bounds the content of a file that is not in the tree.
	maxLooseBytes = 4096
)

// The usual identifiers of EF_UST and EF_ARR.
const (
	ustID fcp.FID = 0x6F38
	arrID fcp.FID = 0x6F06
)

// Card is the state of the card in one slot.
type Card struct {
	MF           *File
	Applications []*File
	Channels     [decode.Channels]Channel
	// ATR is the latest answer to reset, and ICCID the content of EF_ICCID.
	ATR, ICCID  []byte
	LikelyICCID LikelyICCID
	// LastReset is the latest reset.
	LastReset Fact[capture.ResetKind]
	// ResetSinceICCID is the first reset after the ICCID was last read: from
	// there on, the card may be another.
	ResetSinceICCID Fact[bool]
	// Inserted is the frame from which this card may have been in the slot,
	// ProfileStart that of its latest profile switch, and SessionStart that of
	// its latest reset or restart. Each is 0 if the trace shows none.
	Inserted, ProfileStart, SessionStart capture.Position
	// Embedded: the ATR, an ISD-R or ES10 commands have shown this card to be an eUICC.
	Embedded bool
	// Personalised is a sign that files are still being made: the first CREATE FILE or DELETE FILE.
	Personalised Fact[bool]
	// Reconfigured is the latest exchange that may have changed files, access
	// rules or PINs out of sight: a remote message, a REFRESH, an unknown command.
	Reconfigured Fact[bool]
	// AppletsRan is the latest exchange with which the toolkit was at work.
	AppletsRan Fact[bool]
	// GSMSession reports whether DF_GSM was selected in class A0 since the reset.
	GSMSession Fact[bool]
	// LastActive is the application that was activated last.
	LastActive Fact[*File]
	Suspension Suspension
	Toolkit    Toolkit
	// Unfetched is the latest exchange whose response the terminal left behind.
	Unfetched Fact[bool]
	// LeftOpen is the 61xx or 6Cxx that ended the latest exchange, if one did.
	LeftOpen Fact[decode.Status]
	// Proven are the options of TS 31.122 table A.1 that the trace has shown.
	Proven spec.Options
	// Revised lists the files about which the last step taught something new:
	// their existence, their FCP, or a table that bears on them.
	Revised []*File
	// FilesLeftOut reports that the limits kept a file or application out of the tree.
	FilesLeftOut bool

	pins              pinStore
	calls             es10.Calls
	call              *es10.Call // that the step belongs to, or nil
	startUp           startUp
	index             index
	contentBytes      int
	remembered        []*File // the files whose content is used for predictions
	lastUsed          [decode.Channels]capture.Position
	listsUniversalPIN bool
	// lifeCycleChanged is the frame of the latest DEACTIVATE FILE or ACTIVATE FILE.
	lifeCycleChanged capture.Position
	// statusMisleads: STATUS has contradicted the selection, so it is not taken as news of it.
	statusMisleads bool
	// changesAtReset: a REFRESH or an unknown command may take effect only at the next reset.
	changesAtReset bool
	// switching: a profile switch waits for the next start. switched: there was
	// one since the ICCID was read, so another ICCID or ATR is not another card.
	switching, switched bool
	// embeddedAt is the latest exchange that showed an eUICC.
	embeddedAt    capture.Position
	embeddedByATR bool
	// onHighChannel: the latest command for a profile came on channel 4 or above.
	onHighChannel bool
	// usesT0: the card offers nothing else, or has answered with a procedure byte.
	usesT0, offersOnlyT0 bool
	channelsUsed         decode.Channel // none above it has left its state after the reset
	step                 Step
	expected             Piece
	suspended            suspendedState
}

// New returns a card of which nothing is known.
func New() *Card {
	c := &Card{channelsUsed: decode.Channels - 1}
	c.plantTree()
	return c
}

func (c *Card) plantTree() {
	c.MF = &File{ID: fcp.MF, Spec: spec.FileAt(spec.MF), Placed: true, name: "MF"}
	c.Applications, c.remembered, c.contentBytes = nil, nil, 0
	c.index = index{byRecord: map[int][]*File{}}
}

// Fresh reports whether something seen at origin still holds: nothing since
// could have changed the card's configuration out of sight.
func (c *Card) Fresh(origin Origin) bool {
	return !c.Reconfigured.known || origin.Frame > c.Reconfigured.Frame
}

// Description returns a file's FCP while it can be relied on, or nil.
func (c *Card) Description(file *File) *fcp.FCP {
	if file == nil || !c.Fresh(file.FCP.Origin) {
		return nil
	}
	return file.FCP.value
}

// KnownToExist reports whether a file was found and cannot have been deleted since.
func (c *Card) KnownToExist(file *File) bool {
	return file != nil && file.Placed && file.Exists.Is(true) && c.Fresh(file.Exists.Origin)
}

// Service reports a service of a USIM as its EF_UST was last seen, and where.
// Use Fresh on the origin before predicting the card's behaviour from it.
func (c *Card) Service(usim *File, service spec.Service) (available Answer, origin Origin) {
	table := usim.ServiceTable()
	if table == nil {
		return Unknown, Origin{}
	}
	offset := (int(service) - 1) / 8
	if run := table.Content.RunAt(offset); run != nil {
		if spec.ServiceTable(run.Data).Has(service - spec.Service(8*run.Offset)) {
			return Yes, run.Origin
		}
		return No, run.Origin
	}
	if description, known := table.FCP.Get(); known && description.Size > 0 && offset >= description.Size {
		return No, table.FCP.Origin
	}
	return Unknown, Origin{}
}

// child returns the file with that identifier in a directory, adding it if need be.
func (c *Card) child(directory *File, id fcp.FID) *File {
	if file := directory.Child(id); file != nil {
		return file
	}
	file := newFile(directory, id)
	if depth(directory) >= maxDepth {
		return newFile(nil, id)
	}
	// Files of the table are few, so they always find room.
	if file.Spec == nil && (c.index.files >= MaxFiles || !directory.Placed) {
		c.FilesLeftOut = c.FilesLeftOut || directory.Placed
		return file
	}
	directory.adopt(file)
	if file.Placed = directory.Placed; file.Placed {
		c.index.files++
	}
	return file
}

func depth(file *File) (levels int) {
	for ; file.Parent != nil; file = file.Parent {
		levels++
	}
	return levels
}

// remember reports whether more of a file's content may be kept, and notes
// that it must be forgotten along with the others.
func (c *Card) remember(file *File) bool {
	if file.Placed && c.contentBytes > maxContentBytes || !file.Placed && file.Content.size > maxLooseBytes {
		file.Content = Content{remembered: file.Content.remembered}
		return false
	}
	if !file.Content.remembered {
		if len(c.remembered) == maxRemembered {
			c.forgetContents()
		}
		file.Content.remembered, c.remembered = true, append(c.remembered, file)
	}
	return true
}

// weight is what a file's content counts towards maxContentBytes.
func (c *Card) weight(file *File) int {
	if file.Placed {
		return file.Content.size
	}
	return 0
}

func (c *Card) forgetContents() { c.forgetContentsOf(func(*File) bool { return true }) }

func (c *Card) forgetContentsOf(affected func(*File) bool) {
	kept := c.remembered[:0]
	for _, file := range c.remembered {
		if affected(file) {
			file.Content.forget()
			file.Content.remembered = false
		} else {
			kept = append(kept, file)
		}
	}
	clear(c.remembered[len(kept):])
	c.remembered = kept
}

// reconfigure forgets all that the card's own software or its issuer could
// have changed. A cyclic EF may have rotated under a record pointer.
func (c *Card) reconfigure(origin Origin) {
	c.Reconfigured.set(true, origin)
	c.forgetContents()
	c.forgetCyclicPointers(nil)
	c.pins.forgetAllButUnverified()
}

func (c *Card) revise(file *File) {
	if file.Placed {
		c.Revised = append(c.Revised, file)
	}
}
