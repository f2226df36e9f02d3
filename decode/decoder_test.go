package decode_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

var endings = map[decode.Ending]string{
	decode.Unfetched: " unfetched", decode.NotRepeated: " not repeated", decode.Withheld: " withheld", decode.Unanswered: " unanswered",
}

func summary(event *decode.Event) string {
	switch x := event.Exchange; event.Kind {
	case decode.ExchangeEvent:
		return fmt.Sprintf("%d %s [%X] [%X] %s%s", x.Frame, x.Command, x.Data, x.Response, x.Status, endings[x.Ending])
	case decode.ResetEvent:
		return fmt.Sprintf("%d reset %d [%X]", event.Frame, event.Reset.Kind, event.Reset.ATR)
	case decode.PPSEvent:
		return fmt.Sprintf("%d pps [%X] [%X]", event.Frame, event.PPS.Request, event.PPS.Response)
	}
	return fmt.Sprintf("%d %s", event.Frame, event.Kind)
}

// decodeText decodes a trace in the plain format whose lines are joined by "|".
func decodeText(t testing.TB, text string, handle func(*decode.Event)) {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "plain")
	require.NoError(t, err)
	var decoder *decode.Decoder
	for frame, err := source.Next(); err == nil; frame, err = source.Next() {
		if decoder == nil {
			decoder = decode.NewDecoder(source.Sight(), handle)
		}
		decoder.Feed(frame)
	}
	require.NotNil(t, decoder)
	decoder.Close()
}

func TestPINCommands(t *testing.T) {
	want := []decode.Command{decode.VerifyPIN, decode.ChangePIN, decode.DisablePIN, decode.EnablePIN, decode.UnblockPIN}
	assert.Equal(t, want, decode.PINCommands())
}

func TestFramesAreJoinedIntoEvents(t *testing.T) {
	for name, c := range map[string]struct{ trace, want string }{
		"61xx chain": {
			"TPDU 00A40004023F00 6104|TPDU 00C0000002 6202 6102|TPDU 00C0000002 8A00 9000", "1 SELECT [3F00] [62028A00] 9000",
		},
		"6Cxx":           {"TPDU 00B0000000 6C02|TPDU 00B0000002 0102 9000", "1 READ BINARY [] [0102] 9000"},
		"6Cxx then 61xx": {"TPDU 80F2000000 6C02|TPDU 80F2000002 6102|TPDU 00C0000002 0102 9000", "1 STATUS [] [0102] 9000"},
		"the warning stays the result": {
			"TPDU 00A40004026F07 6283|TPDU 00C0000000 6C02|TPDU 00C0000002 6200 9000", "1 SELECT [6F07] [6200] 6283",
		},
		"a warning needs no GET RESPONSE": {"TPDU 00A2010401FF 6282|TPDU 80F2000C00 9000", "1 SEARCH RECORD [FF] [] 6282|2 STATUS [] [] 9000"},
		"refused at the header":           {"TPDU 00D6000009 6982", "1 UPDATE BINARY [] [] 6982"},
		"class A0":                        {"TPDU A0A40000027F20 9F02|TPDU A0C0000002 0000 9000", "1 SELECT [7F20] [0000] 9000"},
		"class and instruction":           {"TPDU 00F2000C00 6E00|TPDU 80E2910001AB 9000", "1 UNKNOWN [] [] 6E00|2 UNKNOWN [AB] [] 9000"},
		"6Cxx ignored":                    {"TPDU 80F20001FF 6C12|ATR 3B00", "1 STATUS [] [] 6C12 not repeated|2 reset 0 [3B00]"},
		"61xx ignored":                    {"TPDU 00A40004023F00 6104", "1 SELECT [3F00] [] 6104 unfetched"},
		"another channel": {
			"TPDU 00A40004023F00 6104|TPDU 01C0000004 6F00", "1 SELECT [3F00] [] 6104 unfetched|2 GET RESPONSE [] [] 6F00",
		},
		"nothing pending":       {"TPDU 80F2000C00 9000|TPDU 00C0000001 01 9000", "1 STATUS [] [] 9000|2 problem|2 GET RESPONSE [] [01] 9000"},
		"a late start, no loss": {"TPDU 00C0000001 01 9000", "1 GET RESPONSE [] [01] 9000"},
		"more than announced": {
			"SEES may-drop|TPDU 00A40004023F00 6101|TPDU 00C0000002 0102 9000",
			"2 SELECT [3F00] [] 6101 unfetched|3 problem|3 GET RESPONSE [] [0102] 9000",
		},
		"cut in the data":        {"TPDU 00B0000004 0102 9000", "1 problem"},
		"cut after an FCP's tag": {"TPDU 00C000002F 622D", "1 problem"},
		"cut after a FID":        {"TPDU 00A4000402 6F07", "1 problem"},
		"no status word":         {"TPDU 00B0000001 01 0203", "1 problem"},
		"a whole APDU":           {"> 00A40004023F0000|< 6200 9000", "1 SELECT [3F00] [6200] 9000"},
		"extended lengths":       {"> 00D60000 000002 0102|< 9000|> 00B00000 000200|< 01 9000", "1 UPDATE BINARY [0102] [] 9000|3 READ BINARY [] [01] 9000"},
		"no answer":              {"> 80F2000C00|ATR 3B00", "1 STATUS [] [] 0000 unanswered|2 reset 0 [3B00]"},
		"withheld":               {"> 00B0000009|< WITHHELD 9000", "1 READ BINARY [] [] 9000 withheld"},
		"one reset":              {"RESET cold|RESET|ATR 3B00|PPS FF00FF|PPS FF00FF", "3 reset 1 [3B00]|4 pps [FF00FF] [FF00FF]"},
	} {
		var got []string
		decodeText(t, c.trace, func(event *decode.Event) { got = append(got, summary(event)) })
		assert.Equal(t, c.want, strings.Join(got, "|"), name)
	}
}

func TestAnEndlessChainIsCut(t *testing.T) {
	problems := 0
	decodeText(t, "TPDU 00A40004023F00 6101"+strings.Repeat("|TPDU 00C0000001 00 6101", 3000), func(event *decode.Event) {
		if event.Kind == decode.ProblemEvent {
			problems++
			assert.Contains(t, event.Problem, "limit of 1024")
		} else {
			assert.LessOrEqual(t, len(event.Exchange.TPDUs), 1024)
		}
	})
	assert.Equal(t, 2, problems)
}

func TestClassGivesTheChannel(t *testing.T) {
	for class, channel := range map[decode.Class]decode.Channel{0x00: 0, 0x83: 3, 0xA0: 0, 0x40: 4, 0xCF: 19, 0x6F: 19, 0x0D: 1} {
		assert.Equal(t, channel, class.Channel(), "class %02X", class)
	}
	assert.True(t, decode.Class(0x84).SecureMessaging())
	assert.False(t, decode.Class(0x4C).SecureMessaging())
}

func TestStatusMeaningDependsOnTheCommand(t *testing.T) {
	assert.Equal(t, "tries left: 2", decode.Status(0x63C2).Meaning(decode.VerifyPIN))
	assert.Equal(t, "OK after 2 internal retries", decode.Status(0x63C2).Meaning(decode.UpdateBinary))
	assert.Equal(t, "256 bytes waiting", decode.Status(0x6100).Meaning(decode.Select))
	assert.Equal(t, "undefined status word", decode.Status(0x6A99).Meaning(decode.Select))
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte("\x00\xA4\x00\x04\x02\x3F\x00\x61\x02|\x00\xC0\x00\x00\x02\x62\x00\x90\x00"), false)
	f.Add([]byte("\x00\xB0\x00\x00\x00|\x6C\x01|\x00\xB0\x00\x00\x01|\x01\x90\x00"), true)
	f.Fuzz(func(t *testing.T, data []byte, paired bool) {
		decoder := decode.NewDecoder(capture.Sight{}, func(event *decode.Event) {
			if x := event.Exchange; event.Kind == decode.ExchangeEvent {
				var received []byte
				for _, tpdu := range x.TPDUs {
					received = append(received, tpdu.Received...)
				}
				require.True(t, bytes.Equal(received, x.Response))
			}
		})
		parts := bytes.Split(data, []byte("|"))
		for i := 0; i < len(parts); i++ {
			frame := capture.Frame{Kind: capture.TPDU, Data: parts[i]}
			if paired && i+1 < len(parts) {
				i++
				frame.Kind, frame.Response = capture.Pair, parts[i]
			}
			decoder.Feed(&frame)
		}
		decoder.Close()
	})
}

func BenchmarkJoin(b *testing.B) {
	announce := capture.Frame{Kind: capture.TPDU, Data: []byte{0x00, 0xA4, 0x00, 0x04, 0x02, 0x6F, 0x07, 0x61, 0x20}}
	fetch := capture.Frame{Kind: capture.TPDU, Data: append(append([]byte{0x00, 0xC0, 0x00, 0x00, 0x20}, make([]byte, 0x20)...), 0x90, 0x00)}
	decoder := decode.NewDecoder(capture.Sight{}, func(*decode.Event) {})
	b.ReportAllocs()
	for b.Loop() {
		decoder.Feed(&announce)
		decoder.Feed(&fetch)
	}
}
