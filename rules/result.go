package rules

import "github.com/tracecheck/tracecheck/capture"

// ID names a requirement: "7.1/CR6" in TS 31.122, "6.8.1.5/D2" for one derived
// from TS 102 221, or "terminal/NAME" and "test-usim/NAME" in the other sets.
type ID string

// Severity says how sure and how grave a finding is.
type Severity string

// The severities.
const (
	// Error: a "shall" is broken, and the trace proves it.
	Error Severity = "error"
	// Warning: a "should", a release-dependent point, or an unproven fault.
	Warning Severity = "warning"
)

// Party is whose fault a finding is.
type Party string

// The parties.
const (
	Card     Party = "card"
	Terminal Party = "terminal"
)

// Finding is one fault, with its repeats (same rule, file and cause) folded in.
type Finding struct {
	Rule     ID               `json:"rule"`
	Also     []ID             `json:"also"`
	Severity Severity         `json:"severity"`
	Party    Party            `json:"party"`
	Frame    capture.Position `json:"frame"` // of the first occurrence
	Count    int              `json:"count"`
	File     string           `json:"file"`
	Message  string           `json:"message"`
	Expected string           `json:"expected"`
	Observed string           `json:"observed"`
	Evidence []Evidence       `json:"evidence"`
	// Cause tells this finding from others of the same rule and file. It holds
	// no frame number and no card content, so it matches across recordings.
	Cause string `json:"cause"`
	// Caveat says why a finding that would be an error is only a warning.
	Caveat string `json:"caveat,omitempty"`
	// Doubted marks an error that is only a warning because the capture lost, or
	// seems to have lost, traffic that could explain it.
	Doubted bool `json:"doubted,omitempty"`
	// Repeats are the frames of the first few further occurrences.
	Repeats []capture.Position `json:"repeats,omitempty"`
}

// Evidence is an earlier frame on which a finding rests.
type Evidence struct {
	Frame capture.Position `json:"frame"`
	Note  string           `json:"note"`
}

// Outcome is a requirement's verdict over one trace.
type Outcome string

// The outcomes. Nothing passes by default.
const (
	Fail          Outcome = "fail"
	Warn          Outcome = "warn"
	Pass          Outcome = "pass" // judged at least once and never broken
	NotExercised  Outcome = "not-exercised"
	NotApplicable Outcome = "not-applicable" // by release or option
	NotObservable Outcome = "not-observable" // in this kind of input, or without keys
)

// Verdict is the outcome of one requirement.
type Verdict struct {
	Rule    ID      `json:"rule"`
	Outcome Outcome `json:"verdict"`
	Checks  int     `json:"checks"`
	// Reason says why a requirement is not applicable or not observable.
	Reason string `json:"reason,omitempty"`
}

// CaptureProblem is a place where the recording lost or damaged traffic.
type CaptureProblem struct {
	Frame   capture.Position `json:"frame"`
	Message string           `json:"message"`
}

// Basis says what a value rests on that the trace does not prove.
type Basis string

// The bases.
const (
	// Assumed: the trace does not show the directory of the file that held it.
	Assumed Basis = "assumed"
	// ModemsWord: a modem gave it in the card's place.
	ModemsWord Basis = "modem"
)

// CardSummary identifies the card, as far as the trace does.
type CardSummary struct {
	ATR          string   `json:"atr,omitempty"`
	ICCID        string   `json:"iccid,omitempty"`
	ICCIDBasis   Basis    `json:"iccid_basis,omitempty"` // empty if the ICCID is proved
	Applications []string `json:"applications,omitempty"`
	// Options are those of TS 31.122 table A.1 that the trace proves.
	Options []string `json:"options,omitempty"`
}

// Omitted counts what a result leaves out to keep memory bounded.
type Omitted struct {
	Findings        int `json:"findings,omitempty"`
	CaptureProblems int `json:"capture_problems,omitempty"`
}

// Result is the judgement of one card slot of one trace.
type Result struct {
	Path        string         `json:"path"`
	InputFormat capture.Format `json:"input_format"`
	Slot        capture.Slot   `json:"slot,omitempty"`
	Frames      int            `json:"frames"`
	Exchanges   int            `json:"exchanges"`
	Resets      int            `json:"resets"`
	// Judged counts the answered commands of a UICC on which some rule gave a verdict.
	Judged int `json:"judged,omitempty"`
	// Incomplete says why the trace is too poor to pass. It is empty if the trace
	// is good enough, and may be set beside an error.
	Incomplete string      `json:"incomplete,omitempty"`
	Card       CardSummary `json:"card"`
	// Findings are sorted worst first, then by frame.
	Findings []Finding `json:"findings"`
	// Verdicts has an entry for each selected requirement, in catalogue order.
	Verdicts        []Verdict        `json:"verdicts"`
	CaptureProblems []CaptureProblem `json:"capture_problems"`
	// Notes are remarks that blame nobody, such as keys that do not fit the card.
	Notes   []string `json:"notes,omitempty"`
	Omitted Omitted  `json:"omitted,omitzero"`
	// InternalErrors name the rules that crashed and were switched off.
	InternalErrors []string `json:"internal_errors,omitempty"`
}
