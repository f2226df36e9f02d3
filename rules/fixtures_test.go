package rules_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/rules"
)

const fixtureDir = "../fixtures/rules"

// fixture is a rule test; its comments are described in fixtures/rules/README.md.
type fixture struct {
	options rules.Options
	wanted  []string
	also    map[string][]string
}

func label(frame capture.Position, id rules.ID, severity rules.Severity) string {
	return fmt.Sprintf("line %d: %s %s", frame, id, severity)
}

func readFixture(t *testing.T, path string) fixture {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	f := fixture{also: map[string][]string{}}
	for index, line := range strings.Split(string(text), "\n") {
		if flags, found := strings.CutPrefix(line, "# flags:"); found {
			f.options = parseFlags(t, flags)
		}
		if _, wants, found := strings.Cut(line, "# want "); found {
			for want := range strings.SplitSeq(wants, ",") {
				f.addWant(capture.Position(index+1), want)
			}
		}
	}
	return f
}

func (f *fixture) addWant(line capture.Position, want string) {
	want, also, _ := strings.Cut(want, " also ")
	words, severity := strings.Fields(want), rules.Error
	if slices.Contains(words, "warning") {
		severity = rules.Warning
	}
	if words[0] == "problem" {
		severity = ""
	}
	name := label(line, rules.ID(words[0]), severity)
	f.wanted, f.also[name] = append(f.wanted, name), strings.Fields(also)
}

func parseFlags(t *testing.T, line string) (options rules.Options) {
	t.Helper()
	inFolder := func(path *string) func(string) error {
		return func(name string) error { *path = filepath.Join(fixtureDir, name); return nil }
	}
	flags := flag.NewFlagSet("fixture", flag.ContinueOnError)
	flags.StringVar(&options.Release, "release", "", "")
	flags.IntVar(&options.ClockHz, "clock", 0, "")
	flags.Func("card", "", inFolder(&options.CardFile))
	flags.Func("keys", "", inFolder(&options.KeysFile))
	flags.Func("rules", "", func(names string) error { options.Rules = []string{names}; return nil })
	require.NoError(t, flags.Parse(strings.Fields(line)))
	return options
}

func fixturePaths(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(fixtureDir, "*", "*.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	return paths
}

func checkFile(t testing.TB, path string, options rules.Options) rules.Result {
	t.Helper()
	checker, err := rules.NewChecker(options)
	require.NoError(t, err)
	results, err := checker.CheckFile(path)
	require.NoError(t, err)
	require.Len(t, results, 1)
	require.Empty(t, results[0].InternalErrors)
	return results[0]
}

func TestFixturesGiveExactlyTheWantedFindings(t *testing.T) {
	for _, path := range fixturePaths(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			f := readFixture(t, path)
			result := checkFile(t, path, f.options)
			var got, details []string
			for _, finding := range result.Findings {
				name := label(finding.Frame, finding.Rule, finding.Severity)
				got, details = append(got, name), append(details, fmt.Sprint(name, finding.Also, " ", finding.Message))
				for _, id := range f.also[name] {
					assert.Contains(t, finding.Also, rules.ID(id), name)
				}
				assert.NotEmpty(t, finding.Message, name)
				assert.NotEmpty(t, finding.Expected, name)
				assert.NotEmpty(t, finding.Observed, name)
			}
			for _, problem := range result.CaptureProblems {
				name := label(problem.Frame, "problem", "")
				got, details = append(got, name), append(details, name+problem.Message)
			}
			slices.Sort(got)
			slices.Sort(f.wanted)
			if !slices.Equal(got, f.wanted) {
				t.Errorf("wanted %q, got:\n%s", f.wanted, strings.Join(details, "\n"))
			}
		})
	}
}

// checkConforming judges a fixture with each line replaced by its "# good:" form.
func checkConforming(t *testing.T, path string) (result rules.Result, replaced bool) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := strings.Split(string(text), "\n")
	for i, line := range lines {
		if _, good, found := strings.Cut(line, "# good: "); found {
			lines[i], replaced = good, true
		}
	}
	if !replaced {
		return result, false
	}
	conforming := filepath.Join(t.TempDir(), "conforming.txt")
	require.NoError(t, os.WriteFile(conforming, []byte(strings.Join(lines, "\n")), 0o600))
	return checkFile(t, conforming, readFixture(t, path).options), true
}

func TestConformingAnswersGiveNoFindingAgainstTheCard(t *testing.T) {
	for _, path := range fixturePaths(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			result, replaced := checkConforming(t, path)
			if !replaced {
				return
			}
			for _, finding := range result.Findings {
				assert.Equal(t, rules.Terminal, finding.Party, "%s: %s", finding.Rule, finding.Message)
			}
		})
	}
}

// A check that cannot fail is worth nothing, and one that cannot pass is a false alarm.
func TestEveryJudgedRequirementFailsInOneTraceAndPassesInAnother(t *testing.T) {
	seen := map[rules.ID]map[rules.Outcome]bool{}
	for _, path := range fixturePaths(t) {
		conforming, _ := checkConforming(t, path)
		asWritten := checkFile(t, path, readFixture(t, path).options)
		for _, verdict := range slices.Concat(asWritten.Verdicts, conforming.Verdicts) {
			if seen[verdict.Rule] == nil {
				seen[verdict.Rule] = map[rules.Outcome]bool{}
			}
			seen[verdict.Rule][verdict.Outcome] = true
		}
	}
	for _, requirement := range rules.Catalogue() {
		outcomes := seen[requirement.ID]
		fault := ""
		switch judged := requirement.JudgedFrom != rules.FromNothing; {
		case !judged && requirement.Reason == "":
			fault = "is not judged and gives no reason"
		case !judged:
		case !outcomes[rules.Fail] && !outcomes[rules.Warn]:
			fault = "never fails"
		case !outcomes[rules.Pass]:
			fault = "never passes"
		case requirement.Example == "":
			fault = "has no example"
		case slices.Contains(requirement.How, "") || requirement.Title == "" || requirement.Source == "":
			fault = "lacks a title, a source or how it is judged"
		}
		if fault != "" {
			t.Error(requirement.ID, fault)
		}
	}
}
