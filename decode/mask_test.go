package decode_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

func ff(count int) string { return strings.Repeat("FF", count) }

func TestMasks(t *testing.T) {
	const (
		challenge = "> 0088008104 01020304|"
		location  = "> 00A4000C02 6F7E|< 9000|"
		read      = "> 00B000000B|< "
	)
	accepted, blank := challenge+"< DB"+ff(8)+" 9000|", read+ff(11)+" 9000"
	none, data, response := capture.Mask{}, capture.Mask{Data: true}, capture.Mask{Response: true}
	for name, c := range map[string]struct {
		trace string
		want  capture.Mask // of the last exchange
	}{
		"authentication":             {accepted, response},
		"resynchronisation, fetched": {challenge + "< 6106|> 00C0000006|< DC0E" + ff(4) + " 9000", response},
		"a sniffer never masks":      {"SEES no-masks|" + accepted, none},
		"a real result":              {challenge + "< DB04" + ff(4) + "00 9000", none},
		"identity":                   {"> 8078000100|< A135" + ff(6) + " 9000", response},
		"short message":              {"> 80C200000C D10A82028381" + ff(6) + "|< 9000", data},
		"an event":                   {"> 80C2000009 D607190105 82028281|< 9000", none},
		"PIN":                        {"> 0020000108 " + ff(8) + "|< 9000", data},
		"a padded PIN":               {"> 0020000108 31323334" + ff(4) + "|< 9000", none},
		"STORE DATA":                 {"> 81E2910003 " + ff(3) + "|< " + ff(6) + " 9000", capture.Mask{Data: true, Response: true}},
		"marked in the input":        {"> 00B0000002|< masked 01FF 9000", response},
		"a marked TPDU":              {"TPDU masked 00D6000002 01FF 9000", data},

		"a blank location":                {location + blank, none},
		"a location in a modem's log":     {"SEES masks|" + location + blank, response},
		"a location after another mask":   {accepted + location + blank, response},
		"a location that was written":     {location + "> 00D6000002 0102|< 9000|" + blank, response},
		"a location that cannot be":       {location + read + ff(10) + "00 9000", response},
		"a location written by its SFI":   {"> 00D68B000B " + ff(11) + "|< 9000", data},
		"a 5G location by its SFI":        {"> 00A4080C04 7FFF5FC0|< 9000|> 00D6810004 " + ff(4) + "|< 9000", data},
		"a blank file in a modem's log":   {"SEES masks|> 00A4000C02 6F7B|< 9000|" + blank, none},
		"a blank phone book record":       {"SEES masks|> 00A4080C06 7F105F3A4F03|< 9000|> 00B2010404|< " + ff(4) + " 9000", none},
		"another file named by its SFI":   {"SEES masks|" + location + "> 00B08D0001|< 00 9000|" + blank, none},
		"a location on another channel":   {"SEES masks|> 01A4000C02 6F7E|< 9000|" + blank, none},
		"a blank IMSI in a modem's log":   {"SEES masks|> 00B0870009|< " + ff(9) + " 9000", none},
		"an IMSI in a log proven to mask": {accepted + "> 00B0870009|< " + ff(9) + " 9000", response},
	} {
		var last *decode.Exchange
		decodeText(t, c.trace, func(event *decode.Event) { last = event.Exchange.Clone() })
		assert.Equal(t, c.want, last.Masked, name)
		assert.Equal(t, c.want.Response, last.Ending == decode.Withheld, name)
	}
}

func TestClockJumpsCountInNoDuration(t *testing.T) {
	const poll = " TPDU 80F2000C00 9000|"
	var elapsed []time.Duration
	var start time.Time
	decodeText(t, "1980-01-06T00:00:10 TPDU 00A40004023F00 6102|2022-06-29T07:00:00 TPDU 00C0000002 6200 9000|2022-06-29T07:00:03"+poll+
		"2022-06-29T06:00:00"+poll+"2022-06-29T08:00:00"+poll, func(event *decode.Event) {
		if start.IsZero() {
			start = event.Time
		}
		for _, tpdu := range event.Exchange.TPDUs {
			elapsed = append(elapsed, event.Steady(tpdu.Time).Sub(start))
		}
	})
	assert.Equal(t, []time.Duration{0, 0, 3 * time.Second, 3 * time.Second, 2*time.Hour + 3*time.Second}, elapsed)
}

func TestCrossedResponsesShowTwoCards(t *testing.T) {
	const selected, poll, fetched = "TPDU 00A40004023F00 6102|", "TPDU 80F2000C00 9000|", "TPDU 00C0000002 6200 9000|"
	for round, mixed := range map[string]bool{selected + poll + fetched: true, selected + fetched + poll + fetched: false} {
		var last string
		decodeText(t, "SEES transport may-drop|"+strings.Repeat(round, 3), func(event *decode.Event) {
			if event.Kind == decode.ProblemEvent {
				last = event.Problem
			}
		})
		assert.NotEmpty(t, last)
		assert.Equal(t, mixed, last == capture.MixedCards, round)
	}
}
