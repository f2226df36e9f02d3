package secret

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
)

// FileOf returns the identity of a file of the card, which may be nil.
func FileOf(file *card.File) File {
	switch {
	case file == nil || file.IsApplication():
		return File{}
	case file.Spec != nil:
		return File{Name: file.Spec.Name, ID: file.ID, Located: true}
	}
	// The file table does not cover every directory that has key files, such as DF 7F21.
	return File{ID: file.ID, Located: file.Parent != nil && file.Parent.Spec != nil}
}

// InStep returns the secrets of a step's exchange.
func InStep(s *card.Step) Found {
	if v := sightingOf(s); v.misfits() || undescribed(s) && !v.isRuleOrDirectoryEntry() {
		return Found{inContent(s.Data), inContent(s.Response)}
	}
	return Find(s.Exchange, FileOf(s.File))
}

// InAssumed returns the secrets of a step whose file is only assumed; supposed is
// the step with that file. What looks like a key without the assumption stays secret.
func InAssumed(s, supposed *card.Step) Found {
	if found := Find(s.Exchange, FileOf(s.File)); found.Any() && !undescribed(supposed) {
		return found
	}
	return InStep(supposed)
}

// undescribed reports what is written to a file that no standard describes, or read
// back from it: that is how programmable cards take their keys. A cyclic file is a counter or a log.
func undescribed(s *card.Step) bool {
	if s.File != nil && (s.File.Spec != nil && !s.File.IsApplication() || s.File.Structure() == fcp.Cyclic) {
		return false
	}
	switch s.Command {
	case decode.UpdateBinary, decode.UpdateRecord, decode.SetData:
		return true
	case decode.ReadBinary, decode.ReadRecord:
		return s.File != nil && s.File.Updated && len(s.Response) >= aka.KcSize
	}
	return false
}

// inContent spares what is blank: that there is no key is no secret.
func inContent(data []byte) Spans {
	if isBlank(data) {
		return nil
	}
	return Whole(data)
}

// Any reports whether there is a secret.
func (f Found) Any() bool { return len(f.Data)+len(f.Response) > 0 }
