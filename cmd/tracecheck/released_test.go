package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/config"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/filetree"
	"github.com/tracecheck/tracecheck/rules"
)

// releasedJSON has the command that wrote each file in fixtures/released/json.
var releasedJSON = map[string]string{
	"report.json": "report . --format json --baseline baseline.yaml --card card.yaml --keys keys/milenage.yaml " +
		"--rules 7.1/CR2,7.1/CR6,7.1/CR7,7.1/CR10,7.3.1/CR1,6.8.1.1/CR8,terminal/closed-channel",
	"unreadable.json":         "report traces/wire.txt card.yaml --format json --rules 7.1/CR2",
	"decode-session.jsonl":    "decode traces/session.txt --format jsonl",
	"decode-every-line.jsonl": "decode traces/every-line.txt --format jsonl -v",
	"decode-wire.jsonl":       "decode traces/wire.txt --format jsonl",
	"files-session.json":      "files traces/session.txt --format json",
	"files-every-line.json":   "files traces/every-line.txt --format json",
	"rules.json":              "rules 7.1/CR7 6.5.5.5 6.8.2.3/D1 6.1.1/D1 --format json",
}

func amongReleasedFiles(t *testing.T) {
	t.Helper()
	t.Chdir(filepath.Join(testkit.Root(t), "fixtures", "released"))
}

// storedAndFresh returns a stored output, and what its command writes today.
func storedAndFresh(t *testing.T, name string) (stored, fresh string) {
	t.Helper()
	require.Contains(t, releasedJSON, name)
	got := tracecheck(strings.Fields(releasedJSON[name])...)
	require.NotEmpty(t, got.stdout, got.stderr)
	return readFile(t, filepath.Join("json", name)), got.stdout
}

// jsonValues reads one value, or one for each line.
func jsonValues[T any](t *testing.T, text string) (values []T) {
	t.Helper()
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var value T
		require.NoError(t, decoder.Decode(&value))
		values = append(values, value)
	}
	require.NotEmpty(t, values)
	return values
}

// jsonNames returns the path and type of everything in a text, such as ".traces[].frames float64".
func jsonNames(t *testing.T, text string) map[string]bool {
	t.Helper()
	names := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		names[fmt.Sprintf("%s %T", path, value)] = true
		switch value := value.(type) {
		case map[string]any:
			for name, member := range value {
				walk(path+"."+name, member)
			}
		case []any:
			for _, item := range value {
				walk(path+"[]", item)
			}
		}
	}
	for _, value := range jsonValues[any](t, text) {
		walk("", value)
	}
	return names
}

func TestReleasedJSONKeepsItsNamesAndTypes(t *testing.T) {
	amongReleasedFiles(t)
	files, err := os.ReadDir("json")
	require.NoError(t, err)
	require.Len(t, files, len(releasedJSON))
	for _, file := range files {
		stored, fresh := storedAndFresh(t, file.Name())
		kept := jsonNames(t, fresh)
		for name := range jsonNames(t, stored) {
			assert.True(t, kept[name], "%s no longer has %s", file.Name(), name)
		}
		type versioned struct{ Schema int }
		assert.Equal(t, jsonValues[versioned](t, stored)[0], jsonValues[versioned](t, fresh)[0], file.Name())
	}
}

// These names appear only past a limit or after a crash, so no small sample has them.
func TestReleasedJSONKeepsItsRareNames(t *testing.T) {
	for want, value := range map[string]any{
		`"omitted":{"findings":1,"capture_problems":2`: rules.Result{Omitted: rules.Omitted{Findings: 1, CaptureProblems: 2}},
		`"internal_errors":["x"]`:                      rules.Result{InternalErrors: []string{"x"}},
		`"omitted_sessions":1`:                         story.Summary{OmittedSessions: 1},
		`"omitted_runs":1`:                             story.Summary{OmittedRuns: 1},
		`"left_out":["x"]`:                             filetree.Tree{LeftOut: []string{"x"}},
	} {
		text, err := json.Marshal(value)
		require.NoError(t, err)
		assert.Contains(t, string(text), want)
	}
}

func TestReleasedPlainTracesOpenWhole(t *testing.T) {
	amongReleasedFiles(t)
	// What the lines say, without the words and findings that a later release may better.
	type traffic struct {
		Kind, Header, Data, Request, Response, SW, ATR, Time string
		Frame, Slot                                          int
	}
	for name := range releasedJSON {
		if strings.HasPrefix(name, "decode") {
			stored, fresh := storedAndFresh(t, name)
			assert.Equal(t, jsonValues[traffic](t, stored), jsonValues[traffic](t, fresh), name)
		}
	}
	type extent struct {
		Traces []struct {
			Format                          string `json:"input_format"`
			Slot, Frames, Exchanges, Resets int
			Problems                        []struct{ Frame int } `json:"capture_problems"`
		}
	}
	stored, fresh := storedAndFresh(t, "report.json")
	assert.Equal(t, jsonValues[extent](t, stored), jsonValues[extent](t, fresh))
}

func TestReleasedBaselineOpensWholeAndStillMatches(t *testing.T) {
	amongReleasedFiles(t)
	known, err := readBaseline("baseline.yaml")
	require.NoError(t, err)
	assert.Equal(t, []baseline.Entry{
		{Rule: "6.8.2.3/D1", File: "MF/2F50", Severity: rules.Error, Reason: "Agreed: ticket #12, größe"},
		{Rule: "7.1/CR2", File: "ADF.USIM/EF.SPN", Severity: rules.Error, Reason: "The operator sets no name."},
		{Rule: "7.1/CR6", File: "ADF.USIM/EF.IMSI", Severity: rules.Error},
		{Rule: "7.1/CR7", File: "ADF.USIM/EF.ACC", Also: []rules.ID{"7.1/CR10"}, Severity: rules.Error},
		{Rule: "terminal/closed-channel", Cause: "closed", Severity: rules.Warning},
	}, known.Entries())

	got := succeed(t, "report", "traces/session.txt", "--baseline", "baseline.yaml", "--format", "json",
		"--rules", "7.1/CR2,7.1/CR7,7.1/CR10,terminal/closed-channel")
	type tally struct{ Errors, Warnings, Known int }
	assert.Equal(t, tally{Known: 3}, jsonValues[struct{ Summary tally }](t, got)[0].Summary)
}

func TestReleasedCardFileOpensWhole(t *testing.T) {
	amongReleasedFiles(t)
	card, err := config.LoadCard("card.yaml")
	require.NoError(t, err)
	assert.EqualValues(t, 16, card.Release)
	read := map[string]bool{}
	for option := range spec.OptionCount {
		if supported, known := card.Options.Get(option); known {
			read[option.String()] = supported
		}
	}
	var stored struct{ Options map[string]bool }
	require.NoError(t, yaml.Unmarshal([]byte(readFile(t, "card.yaml")), &stored))
	require.NotEmpty(t, stored.Options)
	assert.Equal(t, stored.Options, read)
}

func TestReleasedKeysFilesOpenWhole(t *testing.T) {
	amongReleasedFiles(t)
	load := func(name string) *aka.Keys {
		keys, err := config.LoadKeys(filepath.Join("keys", name+".yaml"))
		require.NoError(t, err)
		return keys
	}
	res := func(name, rand string, sizes aka.Sizes) string {
		return hex.EncodeToString(load(name).Subscriber.Vector(aka.RAND(testkit.Hex(t, rand)), sizes).RES)
	}
	// The first test sets of TS 35.207 and TS 35.232, and K XOR RAND.
	assert.Equal(t, "a54211d5e3ba50bf", res("milenage", "23553cbe9637a89d218ae64dae47bf35", aka.Sizes{RES: 8}))
	assert.Equal(t, "657acd64", res("tuak", strings.Repeat("42", 16), aka.Sizes{RES: 4, CK: 16, IK: 16}))
	assert.Equal(t, "fffefdfcfbfaf9f8f7f6f5f4f3f2f1f0", res("xor", strings.Repeat("ff", 16), aka.Sizes{RES: 16}))
	_, kc := load("xor-2g").Subscriber.GSM(aka.RAND{}, aka.Sizes{RES: 16})
	assert.Equal(t, "0405060708090a0b", hex.EncodeToString(kc))

	private := testkit.Hex(t, "c53c22208b61860b06c62e5406a7b330c2b577aa5558981510d128247d38bd1d")
	assert.Equal(t, map[byte]aka.HomeNetworkKey{27: aka.HomeNetworkKey(private)}, load("milenage").HomeNetwork)
}
