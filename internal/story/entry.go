package story

import "github.com/tracecheck/tracecheck/capture"

// Kind says what an entry tells of.
type Kind string

// The kinds of entry.
const (
	ResetLoop      Kind = "reset-loop"
	Mute           Kind = "mute"
	CardFault      Kind = "card-fault"
	Refusal        Kind = "refusal"
	PIN            Kind = "pin"
	Authentication Kind = "authentication"
	Registration   Kind = "registration"
	Toolkit        Kind = "toolkit"
	DataChannel    Kind = "data-channel"
	OTA            Kind = "ota"
	Refresh        Kind = "refresh"
	Profile        Kind = "profile"
	Identity       Kind = "identity"
	Content        Kind = "content"
)

// Kinds lists every kind of entry.
func Kinds() []Kind {
	return []Kind{
		ResetLoop, Mute, CardFault, Refusal, PIN, Authentication, Registration,
		Toolkit, DataChannel, OTA, Refresh, Profile, Identity, Content,
	}
}

// Outcome says how an operation went.
type Outcome string

// The outcomes.
const (
	OK     Outcome = "ok"
	Failed Outcome = "failed"
	// Unknown: the result is masked, ciphered or not in the trace.
	Unknown Outcome = "unknown"
)

// Party is who acted, or who refused.
type Party string

// The parties.
const (
	Card         Party = "card"
	Terminal     Party = "terminal"
	Network      Party = "network"
	Server       Party = "server"
	UnknownParty Party = "unknown"
)

// Entry is something that happened, once or Count times alike.
type Entry struct {
	Kind    Kind    `json:"kind"`
	Outcome Outcome `json:"outcome"`
	Party   Party   `json:"party"`
	// Frame and LastFrame span all the exchanges that the entry tells of.
	Frame     capture.Position `json:"frame"`
	LastFrame capture.Position `json:"last_frame"`
	Count     int              `json:"count"`
	// Recovered marks a failure whose operation succeeded after it last failed.
	Recovered bool     `json:"recovered"`
	Message   string   `json:"message"`
	Details   []string `json:"details"`
	// Cause tells entries of one kind and outcome apart. Baselines store it, so it
	// never changes and holds no frame or personal value.
	Cause string `json:"cause"`
	// Next says where to look for the reason of a failure.
	Next string `json:"next,omitempty"`
	// Frames are where the first few repeats began.
	Frames []capture.Position `json:"frames"`
	// Start and End count from the first time in the trace.
	Start Seconds `json:"start_s,omitzero"`
	End   Seconds `json:"end_s,omitzero"`
}

// Failure reports an entry that tells of something that failed.
func (e Entry) Failure() bool { return e.Outcome == Failed }

// UnansweredFetches returns where the commands were fetched whose failure is that no response came.
func (e Entry) UnansweredFetches() []capture.Position {
	if e.Kind == DataChannel && e.Cause == neverAnswered {
		return e.Frames
	}
	return nil
}

// Omitted counts the happenings for which the story had no room.
type Omitted struct {
	Failures int `json:"failures,omitempty"`
	Others   int `json:"others,omitempty"`
}
