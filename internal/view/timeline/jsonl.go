package timeline

import (
	"bufio"
	"encoding/json"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/rules"
)

// jsonLine has the fields of an exchange as pointers, so that they are there
// for every exchange, empty or not, and for nothing else.
type jsonLine struct {
	Kind     string           `json:"kind"`
	Frame    capture.Position `json:"frame"`
	Channel  *decode.Channel  `json:"channel,omitempty"`
	Command  *string          `json:"command,omitempty"`
	Header   *string          `json:"header,omitempty"`
	Data     *string          `json:"data,omitempty"`
	Request  string           `json:"request,omitempty"`
	Response *string          `json:"response,omitempty"`
	SW       *string          `json:"sw,omitempty"`
	File     *string          `json:"file,omitempty"`
	ATR      string           `json:"atr,omitempty"`
	Message  string           `json:"message,omitempty"`
	Slot     capture.Slot     `json:"slot,omitempty"`
	Time     time.Time        `json:"time,omitzero"`
	Key      string           `json:"key,omitempty"`
	Status   string           `json:"status,omitempty"`
	Meaning  string           `json:"meaning,omitempty"`
	Masked   bool             `json:"masked,omitempty"`
	Assumed  bool             `json:"assumed,omitempty"`
	Relayed  bool             `json:"modems_word,omitempty"`
	Failed   bool             `json:"failed,omitempty"`
	Fields   []outline.Node   `json:"fields,omitempty"`
	Findings []jsonFinding    `json:"findings,omitempty"`
}

type jsonFinding struct {
	Rule     rules.ID         `json:"rule"`
	Severity rules.Severity   `json:"severity"`
	Party    rules.Party      `json:"party"`
	Frame    capture.Position `json:"frame"`
	Message  string           `json:"message"`
}

type jsonWriter struct {
	encoder *json.Encoder
	verbose bool
}

// NewJSONLines returns a writer of one JSON object a line. A write error sticks to out.
func NewJSONLines(out *bufio.Writer, verbose bool) Writer {
	return &jsonWriter{json.NewEncoder(console.JSONWriter(out)), verbose}
}

func (w *jsonWriter) Write(e *Entry) {
	line := jsonLine{Kind: e.Kind.String(), Frame: e.Frame, Slot: e.Slot, Key: e.Key, Meaning: e.Summary}
	// JSON has no form for other years, which only a damaged capture has.
	if year := e.Time.UTC().Year(); year > 0 && year <= 9999 {
		line.Time = e.Time.UTC()
	}
	switch e.Kind {
	case decode.ExchangeEvent:
		line.Channel, line.Command, line.Header, line.File = &e.Channel, &e.Command, &e.Header, &e.File
		line.Data, line.Response, line.SW, line.Status, line.Masked = &e.Data, &e.Response, &e.SW, e.Status, e.Masked
		line.Assumed, line.Relayed, line.Failed = e.Assumed, e.Relayed, e.Failed
	case decode.ResetEvent:
		line.ATR = e.Response
	case decode.PPSEvent:
		line.Request, line.Response = e.Data, &e.Response
	case decode.ProblemEvent:
		line.Message, line.Meaning = e.Summary, ""
	}
	if w.verbose {
		line.Fields = e.Nodes
	}
	for _, f := range e.Findings {
		line.Findings = append(line.Findings, jsonFinding{f.Rule, f.Severity, f.Party, f.Frame, f.Message})
	}
	_ = w.encoder.Encode(&line) // only writing can fail
}

func (w *jsonWriter) Close() {}
