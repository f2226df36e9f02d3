package diff

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/payload/gsm"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// maxSheets of one topic are kept: the first ones and the latest.
const maxSheets = 4

const (
	present, absent = "present", "not found"
	ruleReference   = "access rule"
)

// topic is something that one exchange shows whole, such as the FCP of a file.
type topic struct {
	kind    Kind
	subject string
	variant string // tells topics of one kind and subject apart
}

// sheet is one state of a topic.
type sheet struct {
	source
	raw     string
	entries []entry
	// unlisted is the value of a field that has no entry, or "" if that is not known.
	unlisted string
}

type entry struct {
	name, value string
	marks       content.Marks
}

// everyday matches the fields of an FCP or an access rule that bear on a terminal's work.
var everyday = regexp.MustCompile(`^(structure|size|record.*|SFI|life cycle|PIN.*|.*AID.*|DF name|2G .*|(read|update|increase) access.*)$`)

func (s *sheet) add(name, value string, marks content.Marks) {
	if _, listed := s.find(name); value != "" && !listed {
		s.entries = append(s.entries, entry{name, value, marks})
	}
}

// addLeaves adds the nodes that have no parts.
func (s *sheet) addLeaves(nodes []outline.Node) {
	for _, node := range nodes {
		if s.addLeaves(node.Children); len(node.Children) == 0 {
			s.add(node.Name, node.Value, 0)
		}
	}
}

func (s *sheet) find(name string) (value string, listed bool) {
	if i := slices.IndexFunc(s.entries, func(e entry) bool { return e.name == name }); i >= 0 {
		return s.entries[i].value, true
	}
	return s.unlisted, false
}

func (s *sheet) shows(c *change) bool {
	value, _ := s.find(c.field)
	return value != ""
}

func (s *sheet) changes(other *sheet) (changes []change) {
	for i, e := range slices.Concat(s.entries, other.entries) {
		a, listed := s.find(e.name)
		if b, _ := other.find(e.name); a != b && a != "" && b != "" && (i < len(s.entries) || !listed) {
			changes = append(changes, change{field: e.name, a: a, b: b, fromA: s.source, fromB: other.source, marks: e.marks})
		}
	}
	return changes
}

// note makes a state the latest of its topic. fill runs only if raw is new.
func (r *Recorder) note(t topic, raw []byte, from source, fill func(*sheet)) {
	sheets := r.sheets[t]
	for i, known := range sheets {
		if known.raw == string(raw) {
			if known.assumed && !from.assumed {
				known.source = from
			}
			copy(sheets[i:], sheets[i+1:])
			sheets[len(sheets)-1] = known
			return
		}
	}
	if !located(t.subject) || !r.hasRoom(r.sheetCount) {
		return
	}
	added := &sheet{source: from, raw: string(raw)}
	fill(added)
	r.sheets[t] = append(sheets[:min(len(sheets), maxSheets-1)], added)
	r.sheetCount += len(r.sheets[t]) - len(sheets)
}

func (r *Recorder) noteATR(event *decode.Event) {
	answer := event.Reset.ATR
	if _, err := atr.Parse(answer); len(answer) == 0 || errors.Is(err, atr.ErrTruncated) {
		return
	}
	r.note(topic{kind: ATR, subject: "ATR"}, answer, source{frame: event.Frame}, func(s *sheet) {
		s.unlisted = content.None
		s.addLeaves(slices.DeleteFunc(describe.ATR(answer).Nodes, func(n outline.Node) bool { return n.Name == "TCK" }))
		s.add("bytes", secret.InATR(answer).Hex(answer), 0)
	})
}

func (r *Recorder) noteTerminal(step *card.Step, from source) {
	if len(step.Data) == 0 || step.Masked.Data {
		return
	}
	switch step.Command {
	case decode.TerminalProfile:
		r.note(topic{kind: Terminal, subject: step.Command.String()}, step.Data, from, func(s *sheet) {
			s.unlisted = "off"
			s.addLeaves(toolkit.Facilities(step.Data))
		})
	case decode.TerminalCapability:
		r.note(topic{kind: Terminal, subject: step.Command.String()}, step.Data, from, func(s *sheet) {
			s.unlisted = content.None
			s.addLeaves(toolkit.Capability(step.Data).Nodes)
		})
	}
}

func (r *Recorder) notePresence(f *card.File, state string, from source) {
	kind := File
	if f.IsApplication() {
		kind = Application
	}
	r.note(topic{kind: kind, subject: f.Path()}, []byte(state), from, func(s *sheet) { s.add(string(kind), state, 0) })
}

func (r *Recorder) noteFCP(f *file, description *fcp.FCP, from source) {
	const availableMemory tlv.Tag = 0x83
	f.description, f.described = *description, from
	r.note(topic{kind: FCP, subject: f.path}, description.Raw, from, func(s *sheet) {
		s.unlisted = content.None
		s.addShape(description)
		if sfi := description.SFI(); sfi != fcp.NoSFI {
			s.add("SFI", sfi.String(), 0)
		}
		if description.LifeCycle != 0 {
			s.add("life cycle", description.LifeCycle.String(), 0)
		}
		s.add("shareable", map[bool]string{true: "yes", false: "no"}[description.Shareable], 0)
		for _, node := range describe.FCP(description).Nodes {
			switch tag, name, _ := strings.Cut(node.Name, " "); tag {
			case fcp.TagDescriptor.String(), fcp.TagSize.String(), fcp.TagSFI.String(), fcp.TagLifeCycle.String(), fcp.TagProprietary.String():
			case fcp.TagPINStatus.String():
				s.addLeaves(node.Children)
			case description.Security.Form.String():
				s.add(ruleReference, cmp.Or(references(description, node.Children), "in the FCP"), 0)
			default:
				s.add(objectName(tag, name), node.Value, volatileIf(tag == fcp.TagTotalSize.String() && !description.Structure.IsEF()))
			}
		}
		for _, object := range description.Proprietary {
			s.add(objectName(object.Tag.String(), fcp.ProprietaryTagName(object.Tag)), cmp.Or(fmt.Sprintf("%X", object.Value), "empty"),
				volatileIf(object.Tag == availableMemory))
		}
	})
}

func objectName(tag, name string) string {
	if name == "" || name == "private" {
		return "object " + tag
	}
	return name
}

func references(description *fcp.FCP, nodes []outline.Node) string {
	if description.Security.Form != fcp.TagReferenced {
		return ""
	}
	var values []string
	for _, node := range nodes {
		values = append(values, node.Value)
	}
	return strings.Join(values, ", ")
}

func volatileIf(volatile bool) content.Marks {
	if volatile {
		return content.Volatile
	}
	return 0
}

func (s *sheet) addShape(description *fcp.FCP) {
	s.add("structure", description.Structure.String(), 0)
	switch {
	case description.Structure.HasRecords() && description.RecordLength > 0:
		s.add("record length", plural.Count(description.RecordLength, "byte"), 0)
		s.add("records", fmt.Sprint(description.RecordCount), 0)
	case description.Structure.IsEF() && description.Size != fcp.NoSize:
		s.add("size", plural.Count(description.Size, "byte"), volatileIf(description.Structure == fcp.BERTLV))
	}
}

// noteGSM takes a 2G answer, of which the terminal may have asked for only the start.
func (r *Recorder) noteGSM(f *file, answer gsm.Answer, from source) {
	shape := answer.Shape()
	if shape.Structure == fcp.UnknownStructure {
		return
	}
	f.description = shape
	r.note(topic{FCP, f.path, "2G"}, answer, from, func(s *sheet) {
		s.addShape(&shape)
		s.add("2G access", answer.Access(), 0)
		s.add("2G state", answer.State(), volatileIf(!shape.Structure.IsEF()))
	})
}

// noteAccess takes a file's rules in each security environment that has its own.
func (r *Recorder) noteAccess(c *card.Card, f *card.File) {
	description := f.FCP.Value()
	if description == nil {
		return
	}
	if rules, origin := c.Rules(f, fcp.SE01); rules != nil {
		r.noteRules(topic{kind: Access, subject: f.Path()}, rules, description.Structure, source{frame: origin.Frame})
	}
	if rules, origin := c.Rules(f, fcp.SE00); rules != nil && description.Security.ByEnvironment() {
		r.noteRules(topic{Access, f.Path(), " in SE00"}, rules, description.Structure, source{frame: origin.Frame})
	}
}

// assumeAccess reads the rules of the files that are only assumed, from an EF.ARR beside them.
func (r *Recorder) assumeAccess() {
	for _, f := range r.files {
		t, security := topic{kind: Access, subject: f.path}, &f.description.Security
		if r.sheets[t] != nil || f.described.frame == 0 {
			continue
		}
		rules, from := security.Rules, source{frame: f.described.frame, assumed: f.described.assumed}
		number, _ := security.Record(fcp.SE01)
		if arr := r.files[path.Dir(f.path)+"/EF.ARR"]; arr != nil && arr.id == security.ARR && arr.parts[part{record: number}] != nil {
			values := arr.parts[part{record: number}].values
			if v := values[len(values)-1]; v.covers(content.Span{To: max(v.size, len(v.data))}) && !slices.Contains(v.sight, seenSecret) {
				rules, _ = fcp.ParseExpanded(v.data)
				from = source{frame: v.frame, assumed: v.assumed || from.assumed}
			}
		}
		if rules != nil && len(rules.List) > 0 && from.assumed {
			r.noteRules(t, rules, f.description.Structure, from)
		}
	}
}

func (r *Recorder) noteRules(t topic, rules *fcp.AccessRules, structure fcp.Structure, from source) {
	described := content.AccessRules(rules, structure)
	r.note(t, []byte(described.Summary), from, func(s *sheet) {
		s.unlisted = "never"
		for _, node := range described.Nodes {
			for operation := range strings.SplitSeq(node.Name, ", ") {
				s.add(operation+" access"+t.variant, node.Value, 0)
			}
		}
	})
}
