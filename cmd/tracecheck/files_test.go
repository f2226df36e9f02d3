package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFilesShowsTheTree(t *testing.T) {
	assert.Equal(t, `MF 3F00
└─ EF.ICCID 2FE2

ADF.USIM A0000000871002
├─ EF.ARR 6F06
│    record 1  read: PIN
├─ EF.IMSI 6F07  transparent, 9 bytes, SFI 07
│    access   read: PIN
│    content  001010123456789
└─ EF.Keys 6F08
     content  secret, masked

Asked for and not found
  ADF.USIM/6F16, frame 14
`, succeed(t, "files", traceFile(t, bootTrace)))
}

func TestFilesAsJSON(t *testing.T) {
	var document struct {
		Schema int
		Traces []struct {
			Files    []struct{ Children []json.RawMessage }
			NotFound json.RawMessage `json:"not_found"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(succeed(t, "files", "--format", "json", traceFile(t, bootTrace))), &document))
	assert.Equal(t, 1, document.Schema)
	assert.JSONEq(t, `{"name": "EF.IMSI", "path": "ADF.USIM/EF.IMSI", "fid": "6F07", "frame": 4, "structure": "transparent",
		"size": 9, "sfi": "07", "life_cycle": "activated", "access": "read: PIN",
		"content": [{"frame": 12, "hex": "080910101032547698", "summary": "001010123456789"}]}`,
		string(document.Traces[0].Files[1].Children[1]))
	assert.JSONEq(t, `[{"path": "ADF.USIM/6F16", "fid": "6F16", "frame": 14, "count": 1}]`, string(document.Traces[0].NotFound))
}

func TestFilesJoinsPiecesAndFoldsRecords(t *testing.T) {
	text := succeed(t, "files", traceFile(t, selectICCID+`> 00B0000005
< 9800012143 9000
> 00B0000505
< 65870921F3 9000
> 00A4080C022F00
< 9000
> 00B2010402
< FFFF 9000
> 00B2020402
< FFFF 9000
`))
	assert.Contains(t, text, "content  8900101234567890123")
	assert.Contains(t, text, "records 1-2  empty")
}

func TestFilesKeepsWhatItCannotPlace(t *testing.T) {
	text := succeed(t, "files", traceFile(t, "> 00A4000C026F07\n< 9000\n> 00B0000002\n< 0809 9000\n> 00A4000C026F16\n< 6A82\n"))
	assert.Contains(t, text, "Not located by the trace\n└─ ADF.USIM/EF.IMSI 6F07 (assumed)\n     content  0809")
	assert.Contains(t, text, "?/6F16, frame 5")
	text = succeed(t, "files", traceFile(t, "> 00A4000C026F99\n< 9000\n> 00B0000002\n< 0809 9000\n"))
	assert.Contains(t, text, "Not located by the trace\n└─ ?/6F99\n     content  0809")
}

func TestAnAssumedFileTakesItsAccessRuleFromAnAssumedARR(t *testing.T) {
	_, late, _ := strings.Cut(bootTrace, "< 9000\n")
	assert.Regexp(t, `EF.IMSI 6F07 \(assumed\).*\n.* access +read: PIN\n`, succeed(t, "files", traceFile(t, late)))
}

func TestFilesKeepsTwoCardsApart(t *testing.T) {
	read := func(last string) string {
		return "ATR 3B00\n" + selectICCID + "> 00B000000A\n< 980001214365870921F" + last + " 9000\n"
	}
	text := succeed(t, "files", traceFile(t, read("3")+read("4")+selectLangs))
	assert.Regexp(t, `(?s)from frame 1 on.*8900101234567890123.*from frame 9 on.*EF.PL.*8900101234567890124`, text)
}
