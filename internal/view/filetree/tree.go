package filetree

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Tree is the files of one card, as last seen. Its text is not escaped.
type Tree struct {
	// Frame is where the card first appears.
	Frame capture.Position `json:"frame"`
	// Files are the MF and the applications.
	Files []File `json:"files"`
	// Unplaced files were used in a directory that the trace does not show. Most are assumed.
	Unplaced []File    `json:"unplaced"`
	NotFound []Missing `json:"not_found"`
	// LeftOut says what the limits kept out.
	LeftOut []string `json:"left_out,omitempty"`
}

// File is a file or application that exists. What the trace does not show is left out.
type File struct {
	Name         string           `json:"name"`
	Path         string           `json:"path"`
	Assumed      bool             `json:"assumed,omitempty"` // the trace does not prove Path
	Relayed      bool             `json:"modems_word,omitempty"`
	FID          string           `json:"fid,omitempty"`
	AID          string           `json:"aid,omitempty"`
	Frame        capture.Position `json:"frame,omitempty"` // where it was last described or found
	Structure    string           `json:"structure,omitempty"`
	Size         *int             `json:"size,omitempty"`
	RecordLength int              `json:"record_length,omitempty"`
	RecordCount  int              `json:"record_count,omitempty"`
	SFI          string           `json:"sfi,omitempty"`
	LifeCycle    string           `json:"life_cycle,omitempty"`
	Access       string           `json:"access,omitempty"`
	Content      []Part           `json:"content,omitempty"`
	Children     []File           `json:"children,omitempty"`
	// Facts has structure, size, SFI and life cycle in a few words.
	Facts string `json:"-"`
}

// Missing is a file that the terminal asked for and the card did not find.
type Missing struct {
	Path  string           `json:"path"`
	FID   string           `json:"fid,omitempty"`
	Frame capture.Position `json:"frame"`
	Count int              `json:"count"`
	// Assumed: the trace does not prove Path.
	Assumed bool `json:"assumed,omitempty"`
	Relayed bool `json:"modems_word,omitempty"`
}

// Trees returns a tree for each card that was in the slot, in order.
func (c *Collector) Trees(showSecrets bool) []Tree {
	var trees []Tree
	for _, seen := range c.cards {
		trees = append(trees, seen.tree(builder{card: &card.Card{MF: seen.mf}, secretive: seen.secretive, redacted: seen.redacted, showSecrets: showSecrets}))
	}
	if c.cardsLeftOut > 0 {
		last := &trees[len(trees)-1]
		last.LeftOut = append(last.LeftOut, fmt.Sprintf("%d other cards or profiles before this one", c.cardsLeftOut))
	}
	return trees
}

func (c *seenCard) tree(b builder) Tree {
	t := Tree{Frame: c.frame, Files: b.files(append([]*card.File{c.mf}, c.applications...)), Unplaced: []File{}, NotFound: []Missing{}}
	t.Unplaced = b.apart(t.Unplaced, c.assumed, true)
	for i := range t.Unplaced {
		t.Unplaced[i].Relayed = c.relayed[t.Unplaced[i].Name]
	}
	t.Unplaced = b.apart(t.Unplaced, c.unplaced, false)
	for _, path := range slices.Sorted(maps.Keys(c.missing)) {
		if m := c.missing[path]; !m.file.Exists.Is(true) {
			t.NotFound = append(t.NotFound, Missing{path, identifier(m.file), m.frame, m.count, m.assumed, c.relayed[path]})
		}
	}
	if c.leftOut {
		t.LeftOut = []string{"files beyond the number that is kept"}
	}
	return t
}

type builder struct {
	card        *card.Card
	secretive   map[string]bool
	redacted    map[string]bool
	showSecrets bool
	assumed     bool
}

// apart lists files that have no place in the tree, by their paths.
func (b builder) apart(list []File, files map[string]*card.File, assumed bool) []File {
	b.assumed = assumed
	for _, path := range slices.Sorted(maps.Keys(files)) {
		file := b.file(files[path])
		file.Name, file.Assumed = path, assumed
		file.Access = cmp.Or(assumedAccess(files[path], files), file.Access)
		list = append(list, file)
	}
	return list
}

// assumedAccess reads a file's access rule from an EF.ARR that is only assumed to be beside it.
func assumedAccess(f *card.File, assumed map[string]*card.File) string {
	description, arr := f.FCP.Value(), assumed[f.Parent.Path()+"/EF.ARR"]
	if description == nil || arr == nil || description.Security.ARR != arr.ID {
		return ""
	}
	number, _ := description.Security.Record(fcp.SE01)
	if record := arr.Content.SeenRecord(number); record != nil {
		return describe.Content(arr, record.Data, nil).Summary
	}
	return ""
}

// files leaves out those that were only named, never found.
func (b builder) files(named []*card.File) []File {
	files := []File{}
	for _, f := range named {
		file := b.file(f)
		file.Children = b.files(f.Children())
		if f.Exists.Is(true) || len(file.Children) > 0 || len(file.Content) > 0 && !f.Exists.Is(false) {
			files = append(files, file)
		}
	}
	return files
}

func identifier(f *card.File) string {
	if f.ID == 0 {
		return ""
	}
	return f.ID.String()
}

func (b builder) file(f *card.File) File {
	file := File{
		Name: f.Name(), Path: f.Path(), FID: identifier(f), AID: fmt.Sprintf("%X", f.AID),
		Access: describe.Access(b.card, f).Summary, Content: b.parts(f),
	}
	if f.Exists.Known() {
		file.Frame = f.Exists.Frame
	}
	if description, known := f.FCP.Get(); known {
		file.Frame = f.FCP.Frame
		file.describe(description)
	} else if f.GSM != nil {
		shape := f.GSM.Shape()
		file.describe(&shape)
		file.SFI, file.Facts, file.Access = "", describe.GSMFile(f.GSM).Summary, f.GSM.Access()
	}
	size, least := file.RecordLength, 0
	if size == 0 && file.Size != nil {
		size = *file.Size
	}
	if f.Spec != nil {
		least = f.Spec.MinSize
	}
	for i := range file.Content {
		file.Content[i].measure(size, least)
	}
	if state, known := f.LifeCycle.Get(); known {
		if file.LifeCycle = state.String(); !state.IsActivated() {
			file.Facts = cmp.Or(file.Facts, "file") + ", " + file.LifeCycle
		}
	}
	return file
}

func (f *File) describe(description *fcp.FCP) {
	f.Structure, f.Facts = description.Structure.String(), describe.Shape(description)
	f.RecordLength, f.RecordCount = description.RecordLength, description.RecordCount
	if description.Size != fcp.NoSize {
		f.Size = &description.Size
	}
	if sfi := description.SFI(); sfi != fcp.NoSFI {
		f.SFI = sfi.String()
		f.Facts += ", SFI " + f.SFI
	}
}

// Title is the file's name, with its identifier where the name does not give it.
func (f *File) Title() string { return titled(f.Name, cmp.Or(f.AID, f.FID), f.Assumed, f.Relayed) }

// Title is the file's path and identifier.
func (m Missing) Title() string { return titled(m.Path, m.FID, m.Assumed, m.Relayed) }

func titled(name, id string, assumed, relayed bool) string {
	if !strings.HasSuffix(name, id) {
		name += " " + id
	}
	switch {
	case relayed:
		name += " (" + describe.ModemsWord + ")"
	case assumed:
		name += " (assumed)"
	}
	return name
}

// Details lists access and content; in full, with every record's fields and bytes.
func (f *File) Details(full bool) []outline.Node {
	var o outline.Outline
	o.Add("access", f.Access)
	return append(o.Nodes, contentNodes(f.Content, full)...)
}

// Caption tells the tree from the others of its trace.
func (t *Tree) Caption(slot capture.Slot) string {
	if slot == 0 {
		return fmt.Sprintf("The card from frame %d on", t.Frame)
	}
	return fmt.Sprintf("The card in slot %d from frame %d on", slot, t.Frame)
}

// Glimpse is the first content that was understood and is not empty, or "".
func (f *File) Glimpse() string {
	for _, part := range f.Content {
		if part.Summary != "" && part.Summary != content.Empty {
			return part.qualified(part.Summary)
		}
	}
	return ""
}
