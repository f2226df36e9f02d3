package rules

import (
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/gsm"
)

// noteGSM says what a reader of the report must know of a 2G session, which no rule judges.
func (r *run) noteGSM(step *card.Step) {
	if step.Result != card.Done {
		return
	}
	r.Note("a GSM session (class A0, TS 51.011) is decoded but not judged: the rules are those of a UICC")
	if step.GSMAnswer().Only5V() && !offersLowVoltage(step.Card.ATR) {
		r.Note(gsm.Only5VNote)
	}
}

// offersLowVoltage reports an ATR that names a class other than A. It outranks what a UICC says as a 2G SIM.
func offersLowVoltage(answerToReset []byte) bool {
	parsed, err := atr.Parse(answerToReset)
	if err != nil {
		return false
	}
	classes, _ := parsed.Classes()
	return classes&^atr.ClassA != 0
}
