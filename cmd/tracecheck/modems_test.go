package main

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

const sampleICCID = "8900011234567890127"

func modemFixture(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(testkit.Root(t), "fixtures", "modems", name)
}

// shownBy runs a command, and undoes the wrapping of its output.
func shownBy(args ...string) string { return unwrapped(tracecheck(args...).stdout) }

// toldEntry is an entry of the JSON report's story, without its times.
type toldEntry struct {
	Kind      story.Kind
	Outcome   story.Outcome
	Party     story.Party
	Message   string
	Count     int
	Recovered bool
}

func failuresIn(t *testing.T, path string) (failures []toldEntry) {
	t.Helper()
	var report struct {
		Traces []struct{ Story []toldEntry }
	}
	require.NoError(t, json.Unmarshal([]byte(tracecheck("report", "--format", "json", path).stdout), &report))
	for _, entry := range report.Traces[0].Story {
		if entry.Outcome == story.Failed {
			failures = append(failures, entry)
		}
	}
	return failures
}

func TestLogsOfModemsAndHostsAreShown(t *testing.T) {
	for name, want := range map[string]struct {
		format            string
		exchanges, resets int
		shown             []string
	}{
		"crsm-answers.txt": {"at", 4, 0, []string{
			"EF.ICCID? ~OK " + sampleICCID, "EF.IMSI? ~OK 001010123456789", "EF.AD? ~OK transparent, 4 bytes", "EF.SPN? ~6A82 file not found",
		}},
		"crsm-in-logcat.txt": {"at", 2, 0, []string{"SELECT EF.ICCID? ~OK transparent, 10 bytes", "SELECT EF.SPN? ~9404"}},
		"cme-error.txt":      {"at", 1, 0, []string{"MANAGE CHANNEL refused by the modem: +CME ERROR 13, SIM failure"}},
		"ccho-error.txt":     {"at", 1, 0, []string{"SELECT ISD-R refused by the modem"}},
		"modemmanager.txt":   {"modemmanager", 2, 0, []string{sampleICCID, "EF.ECC? ~6981"}},
		"android-rilj.txt":   {"android", 2, 0, []string{sampleICCID, "EF.SPN? ~6A82 file not found"}},
		"srsue.txt":          {"srsue", 1, 0, []string{"EF.ICCID? OK transparent, 10 bytes"}},
		"remsim-bankd.txt":   {"remsim", 1, 1, []string{"SELECT MF OK"}},
		"nrf-softsim.txt":    {"nrf-softsim", 1, 1, []string{"STATUS MF 6700"}},
		"lpac-stdio.txt":     {"lpac-stdio", 1, 0, []string{"STORE DATA 6985"}},
	} {
		t.Run(name, func(t *testing.T) {
			results := resultsOf(t, modemFixture(t, name))
			require.Len(t, results, 1)
			assert.EqualValues(t, want.format, results[0].InputFormat)
			assert.Equal(t, []int{want.exchanges, want.resets}, []int{results[0].Exchanges, results[0].Resets})
			assert.Empty(t, results[0].CaptureProblems)
			assert.Empty(t, results[0].Findings)
			for _, shown := range want.shown {
				assert.Contains(t, shownBy("decode", modemFixture(t, name)), shown)
			}
		})
	}
}

func TestTheModemsWordIsMarkedInFilesAndOnTheCardLine(t *testing.T) {
	log := modemFixture(t, "crsm-answers.txt")
	assert.Contains(t, shownBy("report", log), "ICCID "+sampleICCID+" (the modem's word)")
	assert.Equal(t, rules.ModemsWord, resultsOf(t, log)[0].Card.ICCIDBasis)
	files := shownBy("files", log)
	assert.Contains(t, files, "ADF.USIM/EF.AD 6FAD (the modem's word) transparent, 4 bytes")
	assert.Contains(t, files, "not found ADF.USIM/EF.SPN 6F46 (the modem's word)")
	assert.Contains(t, shownBy("files", modemFixture(t, "crsm-in-logcat.txt")), "read always, update never")
}

func TestNoRuleJudgesTheModemsWord(t *testing.T) {
	const tooLong, brokenFCP = "010203", "6203830100"
	folder := t.TempDir()
	passedOn := `AT+CSIM=10,"00B0000001"` + "\n" + `+CSIM: 10,"` + tooLong + `9000"` + "\n"
	require.NotEmpty(t, resultsOf(t, writeFile(t, folder, "csim.log", passedOn))[0].Findings)

	told := "AT+CRSM=176,28589,0,0,1\n+CRSM: 144,0," + tooLong + "\nAT+CRSM=192,28423\n+CRSM: 144,0," + brokenFCP + "\n"
	result := resultsOf(t, writeFile(t, folder, "crsm.log", told))[0]
	assert.Empty(t, result.Findings)
	assert.Contains(t, result.Incomplete, "the modem's word")
	for _, verdict := range result.Verdicts {
		assert.Zero(t, verdict.Checks, verdict.Rule)
	}
}

func TestARequestChangesTheSelectionOutOfView(t *testing.T) {
	log := writeFile(t, t.TempDir(), "mixed.log", `AT+CSIM=14,"00A4000C023F00"
+CSIM: 4,"9000"
AT+CRSM=176,28589,0,0,4
+CRSM: 144,0,"00000002"
AT+CSIM=10,"00B0000004"
+CSIM: 12,"000000029000"
`)
	assert.Empty(t, resultsOf(t, log)[0].Findings)
}

func TestAFaultThatAModemReportsIsNotPutOnTheCard(t *testing.T) {
	failures := failuresIn(t, writeFile(t, t.TempDir(), "modem.log", "AT+CRSM=176,28539,0,0,12\n+CRSM: 111,0\n"))
	require.Len(t, failures, 1)
	assert.Equal(t, story.UnknownParty, failures[0].Party)
}

func TestAModemsErrorIsAFailureOfTheTerminal(t *testing.T) {
	const polled = "AT+CSIM=10,\"80F2000C00\"\n+CSIM: 4,\"9000\"\n"
	for name, message := range map[string]string{
		"cme-error.txt":  "the modem refused MANAGE CHANNEL: +CME ERROR 13, SIM failure",
		"ccho-error.txt": "the modem refused to open a channel to ISD-R: +CME ERROR 13, SIM failure",
	} {
		log := writeFile(t, t.TempDir(), name, polled+readFile(t, modemFixture(t, name)))
		failures := failuresIn(t, log)
		require.Len(t, failures, 1)
		assert.Equal(t, story.Refusal, failures[0].Kind)
		assert.Equal(t, story.Terminal, failures[0].Party)
		assert.Equal(t, message, failures[0].Message)
		assert.NotContains(t, tracecheck("report", log).stdout, "PASSED")
	}
}

func TestWhichRefusalsThroughAModemAreTold(t *testing.T) {
	const iccid, imsi, open = "AT+CRSM=176,12258,0,0,10\n", "AT+CRSM=176,28423,0,0,9\n", "AT+CCHO=\"A0000000871004\"\n"
	for text, want := range map[string]struct {
		count     int
		recovered bool
	}{
		iccid + "+CME ERROR: 14\n" + imsi + "+CME ERROR: SIM busy\n":                             {count: 2},
		open + "ERROR\n" + open + "+CCHO: 1\n":                                                   {count: 1, recovered: true},
		imsi + "+CRSM: 106,130\n":                                                                {count: 1},
		"AT+CRSM=176,28486,0,0,17\n+CRSM: 106,130\n":                                             {},
		"[0001]> SIM_OPEN_CHANNEL aid = A00000015141434C00\n[0001]< SIM_OPEN_CHANNEL error 17\n": {},
	} {
		failures := failuresIn(t, writeFile(t, t.TempDir(), "modem.log", text))
		require.Len(t, failures, min(want.count, 1), text)
		for _, failure := range failures {
			assert.Equal(t, want.count, failure.Count, text)
			assert.Equal(t, want.recovered, failure.Recovered, text)
		}
	}
}

func TestRedactKeepsTheModemsWordAndNoSecret(t *testing.T) {
	const key = "A1A2A3A4A5A6A7A8"
	folder := t.TempDir()
	text := `AT+CRSM=176,28448,0,0,9,,"3F007F20"` + "\n+CRSM: 144,0," + key + "01\n" +
		`AT+CRSM=214,28424,0,1,8,"` + key + `"` + "\n+CRSM: 144,0\n"
	for _, name := range []string{"crsm-answers.txt", "crsm-in-logcat.txt", "cme-error.txt", "ccho-error.txt"} {
		text += readFile(t, modemFixture(t, name))
	}
	log := writeFile(t, folder, "modem.log", text)
	for _, args := range [][]string{{"decode", "-v"}, {"decode", "--format", "jsonl"}, {"files", "-v"}, {"report", "--format", "html"}} {
		got := tracecheck(append(args, log)...)
		require.Contains(t, got.stdout, "EF.Kc", args)
		assert.NotContains(t, got.stdout, key[4:12], args)
	}
	for _, name := range []string{"out.txt", "out.pcapng"} {
		out := filepath.Join(folder, name)
		require.Equal(t, 0, tracecheck("redact", log, "-o", out).status)
		shown := shownBy("decode", "-v", "--show-secrets", out)
		for _, kept := range []string{"EF.IMSI? ~OK 00101", "EF.AD? ~OK transparent, 4 bytes", "EF.ICCID? ~OK transparent, 10 bytes", "EF.SPN? ~6A82", "ISD-R refused"} {
			assert.Contains(t, shown, kept, name)
		}
		for _, private := range []string{key[4:12], sampleICCID, "0123456789"} {
			assert.NotContains(t, shown, private, name)
		}
		assert.Len(t, failuresIn(t, out), 2, name)
	}
}

func TestAnOpenedApplicationNamesTheFilesOfItsChannel(t *testing.T) {
	for aid, file := range map[string]string{"A0000000871002": "EF.IMSI?", "A0000000871004": "EF.IST?"} {
		log := `AT+CCHO="` + aid + "\"\n+CCHO: 7\n" + `AT+CGLA=7,14,"02A4000C026F07"` + "\n" + `+CGLA: 4,"9000"` + "\n"
		assert.Contains(t, shownBy("decode", writeFile(t, t.TempDir(), "modem.log", log)), "2 SELECT "+file)
	}
}
