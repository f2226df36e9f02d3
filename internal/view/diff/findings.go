package diff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

const noFinding = "no finding"

// maxOccasions are kept for one finding.
const maxOccasions = 4

// scrutiny is what a trace has put to the test.
type scrutiny struct {
	// judged holds, by file, the rules that gave a verdict on it.
	judged   map[string]map[rules.ID]bool
	met      map[occasion]bool
	sent     map[decode.Command]bool
	raisedOn map[findingKey][]occasion
}

// occasion is a question, with what obliged the card to refuse it.
type occasion struct {
	question
	obstacles card.Obstacle
}

type findingKey struct {
	file, cause string
	rule        rules.ID
}

// Judged notes that a rule gave a verdict on a file, which may be nil.
func (r *Recorder) Judged(rule rules.ID, file *card.File) {
	judged := r.scrutiny.judged[file.Path()]
	if judged == nil {
		if len(r.scrutiny.judged) >= card.MaxFiles {
			return
		}
		judged = map[rules.ID]bool{}
		r.scrutiny.judged[file.Path()] = judged
	}
	judged[rule] = true
}

func (r *Recorder) noteOccasion(s *card.Step, q question, raised []*rules.Finding) {
	now := occasion{q, s.Obstacles}
	r.scrutiny.sent[s.Command] = true
	if s.Ending != decode.Withheld && !r.scrutiny.met[now] && r.hasRoom(q.weigh(len(r.scrutiny.met))) {
		r.scrutiny.met[now] = true
	}
	for _, f := range raised {
		// What an FCP or a file holds is there whichever command shows it.
		if f.Frame != s.Frame || f.File != "" && f.File != s.File.Path() || s.FCP != nil {
			continue
		}
		key := findingKey{f.File, f.Cause, f.Rule}
		if known := r.scrutiny.raisedOn[key]; len(known) < maxOccasions && !slices.Contains(known, now) {
			r.scrutiny.raisedOn[key] = append(known, now)
		}
	}
}

func idsOf(f *rules.Finding) []rules.ID { return append([]rules.ID{f.Rule}, f.Also...) }

// finds reports the same fault, also under a rule that shares it or in a file that is not located.
func (t *Trace) finds(f *rules.Finding) bool {
	return slices.ContainsFunc(t.Result.Findings, func(own rules.Finding) bool {
		return own.Cause == f.Cause && (own.File == f.File || !located(own.File) || !located(f.File)) &&
			(slices.Contains(idsOf(&own), f.Rule) || slices.Contains(f.Also, own.Rule))
	})
}

func (t *Trace) judged(f *rules.Finding) bool {
	return slices.ContainsFunc(idsOf(f), func(id rules.ID) bool { return t.scrutiny.judged[f.File][id] })
}

// clears reports that the trace would have shown a finding of another, had the fault been there.
func (t *Trace) clears(f *rules.Finding, finder *Trace) bool {
	exercised := slices.ContainsFunc(t.Result.Verdicts, func(v rules.Verdict) bool {
		return v.Rule == f.Rule && (v.Outcome == rules.Pass || v.Outcome == rules.Warn || v.Outcome == rules.Fail)
	})
	occasions := finder.scrutiny.raisedOn[findingKey{f.File, f.Cause, f.Rule}]
	met := func(o occasion) bool { return t.scrutiny.met[o] }
	if f.Party == rules.Terminal { // whose fault is the very way in which it asks
		met = func(o occasion) bool { return t.scrutiny.sent[o.command] }
	}
	switch {
	case !exercised, f.Doubted, t.Result.Omitted.Findings > 0:
		return false
	case len(occasions) > 0 && !slices.ContainsFunc(occasions, met):
		return false
	case f.File == "":
		return true
	case finder.judged(f):
		return located(f.File) && t.judged(f)
	}
	// The rule judges the file from elsewhere, so all that it can have gone by must be shown.
	return located(f.File) && t.showsAsMuch(f.File, finder)
}

// showsAsMuch reports that the trace shows all of a file that another does.
func (t *Trace) showsAsMuch(path string, other *Trace) bool {
	own, theirs := t.files[path], other.files[path]
	if own == nil || theirs == nil {
		return false
	}
	for p := range theirs.parts {
		if own.parts[p] == nil {
			return false
		}
	}
	return true
}

// contentsExplain keeps a content finding from being a difference where the contents are the same:
// the other input has then only left the bytes unjudged, as one that may lose a SELECT does.
func (c *comparer) contentsExplain(f *rules.Finding) bool {
	differs := func(d Difference) bool { return d.Kind == Content }
	return !strings.HasPrefix(string(f.Rule), "content/") || slices.ContainsFunc(c.Differences, differs) || slices.ContainsFunc(c.Changed, differs)
}

func (c *comparer) compareFindings() {
	c.eachWay(func(own, other *Trace, add func(Difference, bool)) {
		for i := range own.Result.Findings {
			f := &own.Result.Findings[i]
			if other.finds(f) {
				c.countShared(Finding, own)
				continue
			}
			add(Difference{
				Kind: Finding, Subject: cmp.Or(f.File, string(f.Party)), Field: string(f.Rule),
				A: string(f.Severity) + ": " + f.Message, AFrame: f.Frame, B: noFinding, minor: f.Severity != rules.Error,
			}, other.clears(f, own) && c.contentsExplain(f))
		}
	})
}
