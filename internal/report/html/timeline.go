package html

import (
	"encoding/json"
	"fmt"
	"html/template"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/view/timeline"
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
		byRow[i] = slices.Compact(byRow[i])
	}
	return byRow
}

// timelineData is the JSON that report.js reads. All its strings come from
// encoding/json, which leaves no "<" in them, so it cannot end its script element.
// It comes in pieces, so that the whole is never in memory.
func (r *Recorder) timelineData(marks [][]int) iter.Seq[template.JS] {
	kinds := map[decode.Kind]int32{}
	for kind := decode.ExchangeEvent; kind <= decode.PowerOffEvent; kind++ {
		kinds[kind] = r.texts.add(kind.String())
	}
	texts, details, rows, cutAfter := r.texts.items, r.details.items, r.rows, r.cutAfter
	return func(yield func(template.JS) bool) {
		array := func(opening string, n int, item func(i int) string) bool {
			going := yield(template.JS(opening))
			for i := 0; i < n && going; i++ {
				going = yield(template.JS(separator(i) + item(i)))
			}
			return going
		}
		if array(`{"texts":[`, len(texts), func(i int) string { return quoted(texts[i]) }) &&
			array(`],"details":[`, len(details), func(i int) string { return details[i] }) &&
			array(`],"rows":[`, len(rows), func(i int) string { return rows[i].encode(kinds[rows[i].kind], marks[i]) }) {
			yield(template.JS(fmt.Sprintf(`],"cut_after":%d}`, cutAfter)))
		}
	}
}

func quoted(text string) string {
	encoded, _ := json.Marshal(text) // a string always encodes
	return string(encoded)
}

// separator breaks lines, as mail and editors cope badly with long ones.
func separator(i int) string {
	if i == 0 {
		return "\n"
	}
	return ",\n"
}

// encode gives the row as an array, which is a third of the size of an object.
func (r *row) encode(kind int32, findings []int) string {
	at, channel := "null", "null"
	if r.timed {
		at = strconv.FormatInt(r.elapsed.Round(1e6).Milliseconds(), 10)
	}
	if r.kind == decode.ExchangeEvent {
		channel = strconv.Itoa(int(r.channel))
	}
	text := fmt.Sprintf("[%d,%s,%s,%d,%d,%d,%d,%d,%d,%d", r.frame, at, channel, kind, r.command, r.file, r.status, r.meaning, r.more, r.state)
	if len(findings) > 0 {
		list, _ := json.Marshal(findings)
		text += "," + string(list)
	}
	return text + "]"
}

// omissions say what the timeline leaves out.
func (r *Recorder) omissions() (notes []string) {
	if r.leftOut > 0 {
		notes = append(notes, fmt.Sprintf("The timeline holds up to %d exchanges or %d events. After frame %d it keeps only those "+
			"with a new finding, and leaves out %d events. To see them: tracecheck decode --frames %d-",
			r.limit, r.maxEvents(), r.cutAfter, r.leftOut, r.cutAfter+1))
	}
	if r.withoutDetails > 0 {
		notes = append(notes, fmt.Sprintf("To keep the page small, %d events have no details. To see them: tracecheck decode -v", r.withoutDetails))
	}
	return notes
}
