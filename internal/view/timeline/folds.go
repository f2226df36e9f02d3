package timeline

import (
	"fmt"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

// fold is a way for entries to belong together.
type fold struct {
	// joins: the entries are steps of one operation, and other traffic may come
	// between them. Otherwise they are a run of repeats.
	joins bool
	// takes reports whether an entry of this fold goes on with a group of its slot.
	takes func(g *group, e *Entry) bool
	// lone: a group that got no second entry is worth remarking on.
	lone bool
	// write puts a group in words.
	write func(g *group, w Writer)
}

// part is the place that an entry may have in a group.
type part struct {
	fold         *fold // nil if it always stands alone
	begins, ends bool
	// number is that of a record or a block; 0 for the first block or an unknown record.
	number  int
	command toolkit.CommandType
	// download marks an ES10 call of a profile download, and prepares the first of them.
	download, prepares bool
}

var polls = &fold{
	takes: func(g *group, e *Entry) bool { return len(e.Findings) == 0 && e.SW == g.first.SW },
	write: func(g *group, w Writer) {
		w.Write(&g.first)
		rest := &g.last
		if rest.Again = g.again; g.count > 2 {
			rest.Folded = g.count - 1
			rest.Summary = fmt.Sprintf("... %d more idle STATUS polls, frames %d to %d", rest.Folded, g.second, rest.Frame)
			if !g.first.Time.IsZero() && rest.Elapsed > g.first.Elapsed {
				rest.Summary += ", every " + interval((rest.Elapsed-g.first.Elapsed)/time.Duration(rest.Folded))
			}
		}
		w.Write(rest)
	},
}

func interval(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%d ms", d.Round(time.Millisecond).Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

var emptyRecords = &fold{
	takes: func(g *group, e *Entry) bool {
		next := g.first.part.number
		if next > 0 {
			next += g.count
		}
		return e.part.number == next && e.Channel == g.first.Channel && e.File == g.first.File && e.Command == g.first.Command &&
			len(e.Findings) == 0 && !e.Waiting
	},
	write: func(g *group, w Writer) {
		line := g.line()
		if line.Summary = fmt.Sprintf("%d records: %s", g.count, content.Empty); line.part.number > 0 {
			line.Summary = fmt.Sprintf("records %d-%d: %s", line.part.number, g.last.part.number, content.Empty)
		}
		w.Write(line)
	},
}

// proactiveCommands joins a FETCH with its TERMINAL RESPONSE.
var proactiveCommands = &fold{
	joins: true, lone: true,
	takes: func(g *group, e *Entry) bool { return e.part.ends && e.part.command == g.first.part.command },
	write: func(g *group, w Writer) {
		line, name := &g.first, g.first.part.command.String()
		unnamed := func(summary string) string { return strings.TrimLeft(strings.TrimPrefix(summary, name), ": ") }
		if line.Reply = "no response seen"; g.count > 1 {
			g.outcome().Reply = unnamed(g.last.Summary)
		}
		line.Command, line.File, line.Summary = line.Command+" "+name, "", unnamed(line.Summary)
		w.Write(line)
	},
}

// profileCalls joins the blocks of an ES10 call, and the calls of a download.
var profileCalls = &fold{
	joins: true,
	takes: func(g *group, e *Entry) bool {
		switch first := &g.first.part; {
		case e.Channel != g.first.Channel || e.part.download != first.download:
			return false
		case first.download && !e.part.prepares:
			return true
		}
		return e.part.number > 0
	},
	write: func(g *group, w Writer) {
		line := g.outcome()
		latest := strings.Replace(g.last.Summary, ", last block", "", 1)
		extent := fmt.Sprintf("%d blocks to frame %d", g.count, g.last.LastFrame)
		switch {
		case !line.part.download:
			line.Summary = latest + " (" + extent + ")"
		case g.last.part.ends:
			line.Summary, line.Reply = "profile download, "+extent, strings.TrimPrefix(latest, "ES10 ")
		default:
			line.Summary, line.Reply = "profile download, "+extent, "no result after "+strings.TrimPrefix(latest, "ES10 ")
		}
		w.Write(line)
	},
}

// line is the group's first entry, standing for all.
func (g *group) line() *Entry {
	g.first.LastFrame, g.first.Again = g.last.LastFrame, withAll(g.first.Again, g.again)
	return &g.first
}

// outcome is line with the status of the group's last entry.
func (g *group) outcome() *Entry {
	line, last := g.line(), &g.last
	line.Declined = last.Declined || line.Failed && !last.Failed
	line.SW, line.Status, line.Waiting, line.Failed = last.SW, last.Status, last.Waiting, line.Failed || last.Failed
	return line
}

// runPart places an exchange that may be one of a run.
func runPart(e *Entry, s *card.Step) part {
	switch command := s.Command; {
	case e.Idle:
		return part{fold: polls, begins: true}
	case (command == decode.ReadRecord || command == decode.UpdateRecord) && !e.Failed && !e.Waiting && strings.HasSuffix(e.Summary, ": "+content.Empty):
		return part{fold: emptyRecords, begins: true, number: s.RecordNumber()}
	}
	return part{}
}
