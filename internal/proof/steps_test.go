package proof

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/rules"
)

// surveyProcedure shows every FCP and access rule, which the others take as initial conditions.
const surveyProcedure = "7.1/1"

// TestEachStepOfTheProceduresCanFail gives one wrong status word at a time, and demands a finding there.
func TestEachStepOfTheProceduresCanFail(t *testing.T) {
	t.Parallel()
	card := testcard.Typical(0)
	card.MultiVerification, card.T1 = true, true
	checker := newChecker(t, card.Features, withRelease|withKeys|withCardFile)
	recordings := map[string]testcard.Recording{}
	for _, procedure := range testcard.Procedures() {
		if procedure.AppliesTo(card, testcard.APDUs) && !strings.HasPrefix(procedure.Name, "derived") {
			r, err := procedure.Run(testcard.New(card, testcard.NoFault), testcard.APDUs)
			require.NoError(t, err)
			recordings[procedure.Name] = r
		}
	}
	survey := recordings[surveyProcedure]
	delete(recordings, surveyProcedure)
	tried := 0
	for name, r := range recordings {
		frames := slices.Concat(survey.Frames, r.Frames)
		for i := range frames {
			frames[i].Position = capture.Position(i + 1)
		}
		for i := len(survey.Frames); i < len(frames); i++ {
			for _, wrong := range wrongAnswers(name, frames, i) {
				spoilt := slices.Clone(frames[:i+1])
				spoilt[i].Response = []byte{wrong.SW1(), wrong.SW2()}
				findings := check(t, checker, testcard.Recording{Sight: r.Sight, Frames: spoilt}).Findings
				caught := slices.ContainsFunc(findings, func(f rules.Finding) bool {
					return f.Party == rules.Card && !holdsNoise(f, true) && f.Frame == spoilt[i].Position
				})
				assert.True(t, caught, "procedure %s, frame %d: %s in answer to %X", name, i-len(survey.Frames)+1, wrong, spoilt[i].Data)
				tried++
			}
		}
	}
	require.Greater(t, tried, 1000)
	t.Logf("%d wrong answers", tried)
}

// wrongAnswers lists the status words that a step does not allow, and that a trace can tell to be wrong.
func wrongAnswers(procedure string, frames []capture.Frame, i int) []decode.Status {
	const verify, unblock, search, getIdentity, administrator = 0x20, 0x2C, 0xA2, 0x78, 0x0A
	step := &frames[i]
	if step.Kind != capture.Pair {
		return nil
	}
	right := decode.Status(binary.BigEndian.Uint16(step.Response[len(step.Response)-2:]))
	disowned := []decode.Status{decode.SWUnknownInstruction, decode.SWUnknownClass, decode.SWIncorrectP1P2, decode.SWWrongLength}
	switch instruction := step.Data[1]; {
	case instruction == verify && step.Data[3] == administrator: // the issuer's own procedure
		return nil
	case instruction == unblock && right == decode.SWNoTriesLeft+9 && len(step.Data) > 5: // nothing has shown the right code yet
		return nil
	case instruction == search && right == decode.SWEndReached: // 9000 is as good
		return disowned[:3]
	case right.Success() && (instruction == getIdentity || procedure == "6.8.1.7/4"): // a card may object to their Le
		return disowned[:3]
	case right.Success() || right == decode.SWFileInvalidated:
		return disowned
	case procedure == "6.7.2.1": // it names the status word of each refusal
		return []decode.Status{decode.SWSuccess, decode.SWFunctionNotSupported}
	}
	return []decode.Status{decode.SWSuccess}
}
