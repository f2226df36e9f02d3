package html

import (
	"encoding/json"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/timeline"
	"github.com/tracecheck/tracecheck/rules"
)

// marks returns, for each row, the indexes of the findings that occur in it.
func (r *Recorder) marks(findings []rules.Finding) [][]int {
	marks, byRow := timeline.NewMarks(findings), make([][]int, len(r.rows))
	for i := range r.rows {
		row, next := &r.rows[i], capture.Position(math.MaxInt64)
		if i+1 < len(r.rows) {
			next = r.rows[i+1].frame
		}
		for _, mark := range marks.Before(next) {
			if !r.cut || mark.Frame <= r.cutAfter || mark.Frame >= row.frame && mark.Frame <= row.lastFrame {
				byRow[i] = append(byRow[i], mark.Finding)
			}
		}
		for _, raised := range row.raised {
			if mark, further := marks.Further(raised, row.frame); further {
				byRow[i] = append(byRow[i], mark.Finding)
			}
		}
	}
	return byRow
}

// timelineData is the JSON that report.js reads. All its strings come from
// encoding/json, which leaves no "<" in them, so it cannot end its script element.
func (r *Recorder) timelineData(marks [][]int) template.JS {
	kinds := map[decode.Kind]int32{}
	for kind := decode.ExchangeEvent; kind <= decode.ProblemEvent; kind++ {
		kinds[kind] = r.texts.add(kind.String())
	}
	texts, _ := json.Marshal(r.texts.items) // strings always encode
	var out strings.Builder
	fmt.Fprintf(&out, `{"cut_after":%d,"texts":%s,"details":[`, r.cutAfter, texts)
	for i, detail := range r.details.items {
		out.WriteString(separator(i))
		out.WriteString(detail)
	}
	out.WriteString(`],"rows":[`)
	for i := range r.rows {
		out.WriteString(separator(i))
		r.rows[i].write(&out, kinds[r.rows[i].kind], marks[i])
	}
	out.WriteString("]}")
	return template.JS(out.String())
}

// separator breaks lines, as mail and editors cope badly with long ones.
func separator(i int) string {
	if i == 0 {
		return "\n"
	}
	return ",\n"
}

// write gives the row as an array, which is a third of the size of an object.
func (r *row) write(out *strings.Builder, kind int32, findings []int) {
	at, channel, failed := "null", "null", 0
	if r.timed {
		at = strconv.FormatInt(r.elapsed.Round(1e6).Milliseconds(), 10)
	}
	if r.kind == decode.ExchangeEvent {
		channel = strconv.Itoa(int(r.channel))
	}
	if r.failed {
		failed = 1
	}
	fmt.Fprintf(out, "[%d,%s,%s,%d,%d,%d,%d,%d,%d,%d", r.frame, at, channel, kind, r.command, r.file, r.status, r.meaning, r.more, failed)
	if len(findings) > 0 {
		list, _ := json.Marshal(slices.Compact(findings))
		fmt.Fprintf(out, ",%s", list)
	}
	out.WriteByte(']')
}

// omissions say what the timeline leaves out.
func (r *Recorder) omissions() (notes []string) {
	if r.leftOut > 0 {
		notes = append(notes, fmt.Sprintf("This page holds %d exchanges in a row. After frame %d it keeps only those with a new finding, "+
			"and leaves out %d events. To see them: tracecheck decode --frames %d-", r.limit, r.cutAfter, r.leftOut, r.cutAfter+1))
	}
	if r.withoutDetails > 0 {
		notes = append(notes, fmt.Sprintf("To keep the page small, %d events have no details. To see them: tracecheck decode -v", r.withoutDetails))
	}
	return notes
}
