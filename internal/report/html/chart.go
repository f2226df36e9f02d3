package html

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/story"
)

// bins is how many places the picture tells apart.
const bins = 200

// chart is the picture of a trace. Places and widths are in per cent.
type chart struct {
	Unit     string
	Ticks    []shape
	Sessions []shape
	Traffic  []shape
	Lanes    []lane
}

type lane struct {
	Name       string
	Bars, Dots []shape
}

type shape struct {
	X, Width, Y, Height float64
	Class, Label        string
	// Target is what a click leads to: the end of an id within the trace.
	Target string
}

// axis places frames by their time where every row has one, and else by their number.
type axis struct {
	rows     []row
	byTime   bool
	from, to float64
}

func (r *Recorder) axis(t Course) axis {
	rows := r.rows
	a := axis{rows: rows, byTime: !r.cut && rows[len(rows)-1].elapsed > 0}
	for i := range rows {
		if rows[i].timed && i > 0 && rows[i].elapsed < rows[i-1].elapsed || !rows[i].timed && rows[i].kind == decode.ExchangeEvent {
			a.byTime = false
		}
	}
	last := rows[len(rows)-1].lastFrame
	if n := len(t.Sessions); n > 0 {
		last = max(last, t.Sessions[n-1].LastFrame)
	}
	a.from = a.value(rows[0].frame)
	a.to = max(a.value(last), a.from+1e-3)
	return a
}

func (a *axis) value(frame capture.Position) float64 {
	if !a.byTime {
		return float64(frame)
	}
	i := max(0, sort.Search(len(a.rows), func(i int) bool { return a.rows[i].frame > frame })-1)
	for i > 0 && !a.rows[i].timed {
		i--
	}
	return a.rows[i].elapsed.Seconds()
}

func (a *axis) percent(value float64) float64 {
	return math.Round(min(1, max(0, (value-a.from)/(a.to-a.from)))*1e4) / 100
}

func (a *axis) place(frame capture.Position) float64 { return a.percent(a.value(frame)) }

// clockSteps are the seconds between ticks that suit a clock.
var clockSteps = []float64{15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400}

// step is the distance between ticks: one of clockSteps, or 1, 2 or 5 times a power of ten.
func (a *axis) step(rough float64) float64 {
	if i, _ := slices.BinarySearch(clockSteps, rough); a.byTime && rough > 10 && i < len(clockSteps) {
		return clockSteps[i]
	}
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	if !a.byTime {
		return max(1, step)
	}
	return step
}

// shortDurations drops the zeros from "1h0m0s" and "2m0s".
var shortDurations = strings.NewReplacer("h0m0s", "h", "m0s", "m")

func (a *axis) ticks() (ticks []shape) {
	const most = 8
	step := a.step((a.to - a.from) / most)
	for n := math.Ceil(a.from / step); n*step <= a.to && len(ticks) <= most; n++ {
		label := fmt.Sprintf("%.0f", n*step)
		if a.byTime {
			label = shortDurations.Replace(time.Duration(math.Round(n*step*1e6) * 1e3).String())
		}
		ticks = append(ticks, shape{X: a.percent(n * step), Label: label})
	}
	return ticks
}

func (r *Recorder) chart(t Course, marks [][]int) chart {
	if len(r.rows) == 0 {
		return chart{}
	}
	a := r.axis(t)
	c := chart{Unit: "frame", Ticks: a.ticks(), Sessions: a.sessions(t.Sessions), Lanes: append(a.storyLanes(t.Story), a.lanes(t, marks)...)}
	if a.byTime {
		c.Unit, c.Traffic = "time", a.traffic()
	}
	return c
}

func frameTarget(frame capture.Position) string { return fmt.Sprintf("frame%d", frame) }

// sessions draws each up to the start of the next.
func (a *axis) sessions(runs []story.Streak) (bars []shape) {
	for i := range runs {
		run, end := &runs[i], a.place(runs[i].LastFrame)
		if i+1 < len(runs) && runs[i+1].First.Number == run.First.Number+run.Count {
			end = a.place(runs[i+1].First.Frame)
		}
		start := a.place(run.First.Frame)
		bars = append(bars, shape{
			X: start, Width: width(start, end), Class: tone(run), Target: frameTarget(run.LastFrame),
			Label: fmt.Sprintf("%s: %s. %s", run.Title(), run.Progress(), run.Ending()),
		})
	}
	return bars
}

// width leaves even a moment visible.
func width(from, to float64) float64 { return max(0.2, math.Round((to-from)*100)/100) }

// tone is the class that colours a run of sessions.
func tone(run *story.Streak) string {
	if run.Loop || run.Telling().Cause.Troubled() {
		return "caused"
	}
	return "uncaused"
}

func bin(x float64) int { return min(bins-1, int(x*bins/100)) }

func (a *axis) traffic() (bars []shape) {
	var counts [bins]int
	for i := range a.rows {
		if a.rows[i].kind == decode.ExchangeEvent {
			counts[bin(a.percent(a.rows[i].elapsed.Seconds()))]++
		}
	}
	most := float64(max(9, slices.Max(counts[:]))) // light traffic stays low
	for i, count := range counts {
		if count > 0 {
			height := math.Ceil(100 * math.Sqrt(float64(count)/most)) // a lone poll still shows
			bars = append(bars, shape{X: float64(i) * 100 / bins, Width: 100.0 / bins, Y: 100 - height, Height: height})
		}
	}
	return bars
}

// lanes has at most one dot in each bin.
func (a *axis) lanes(t Course, marks [][]int) []lane {
	lanes := []lane{{Name: "errors"}, {Name: "warnings"}, {Name: "damage"}}
	laneOf := map[string]int{"error": 0, "warning": 1, "problem": 2}
	var taken [3][bins]bool
	add := func(class string, frame capture.Position, label string) {
		if i, x := laneOf[class], a.place(frame); !taken[i][bin(x)] {
			taken[i][bin(x)] = true
			lanes[i].Dots = append(lanes[i].Dots, shape{
				X: x, Class: class, Target: frameTarget(frame), Label: fmt.Sprintf("frame %d: %s", frame, label),
			})
		}
	}
	for _, f := range t.Findings {
		add(string(f.Severity), f.Frame, f.Message)
	}
	for i, findings := range marks {
		for _, index := range findings {
			add(string(t.Findings[index].Severity), a.rows[i].frame, t.Findings[index].Message)
		}
	}
	for _, problem := range t.CaptureProblems {
		add("problem", problem.Frame, problem.Message)
	}
	return slices.DeleteFunc(lanes, func(l lane) bool { return len(l.Dots) == 0 })
}
