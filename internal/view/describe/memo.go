package describe

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// Past these limits a Memo starts afresh, or keeps nothing.
const (
	maxMemos     = 4096
	maxMemoBytes = 256
)

// Memo keeps the words for what a terminal does again and again: it selects the
// same files, and reads the same from them. The zero value is ready.
type Memo struct {
	shapes    map[*fcp.FCP]string
	summaries map[question]*answered
	atr       []byte
	ofATR     outline.Outline
}

// question is all besides its bytes that the summary of a file's content rests on.
type question struct {
	row          *spec.File
	header       decode.Header
	operation    fcp.Operation
	record       uint8
	recordLength uint16
}

// answered is the latest occurrence of a question.
type answered struct {
	data, response []byte
	summary        string
}

// Summary is the first line of Exchange. It spares the opening of an FCP, which most exchanges have.
func (m *Memo) Summary(s *card.Step, hidden secret.Found) string {
	if s.Scope == card.UICC {
		switch described := s.FCP != nil && s.File != nil; s.Command {
		case decode.Select:
			if described {
				return m.shape(s.FCP)
			}
		case decode.GetStatus:
			if described {
				return statusIndications[s.P1]
			}
		case decode.ReadBinary, decode.ReadRecord, decode.UpdateBinary, decode.UpdateRecord, decode.TerminalProfile:
			if !hidden.Any() && len(s.Data)+len(s.Response) <= maxMemoBytes {
				return m.content(s)
			}
		}
	}
	return Exchange(s, hidden).Summary
}

func (m *Memo) shape(description *fcp.FCP) string {
	shape, known := m.shapes[description]
	if !known {
		shape = fcpSummary(description)
		m.shapes = withRoom(m.shapes)
		m.shapes[description] = shape
	}
	return shape
}

func (m *Memo) content(s *card.Step) string {
	asked := question{header: s.Header, operation: s.Operation, record: uint8(s.Record.Number)}
	if s.File != nil {
		asked.row = s.File.Spec
		if description := s.File.FCP.Value(); description != nil {
			asked.recordLength = uint16(description.RecordLength)
		}
	}
	latest := m.summaries[asked]
	if latest == nil {
		latest, m.summaries = new(answered), withRoom(m.summaries)
		m.summaries[asked] = latest
	} else if bytes.Equal(latest.data, s.Data) && bytes.Equal(latest.response, s.Response) {
		return latest.summary
	}
	latest.data, latest.response = append(latest.data[:0], s.Data...), append(latest.response[:0], s.Response...)
	latest.summary = Exchange(s, secret.Found{}).Summary
	return latest.summary
}

// ATR is the function of that name. Equal answers share their nodes.
func (m *Memo) ATR(answer []byte) outline.Outline {
	if len(answer) == 0 || !bytes.Equal(m.atr, answer) {
		m.atr, m.ofATR = append(m.atr[:0], answer...), ATR(answer)
	}
	return m.ofATR
}

func withRoom[K comparable, V any](memos map[K]V) map[K]V {
	if memos == nil || len(memos) == maxMemos {
		return map[K]V{}
	}
	return memos
}
