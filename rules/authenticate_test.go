package rules_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

var usimCommandClauses = []string{"7.3.1", "7.3.2.1", "7.3.3"}

func checkWithKeys(t *testing.T, trace, keys string) rules.Result {
	t.Helper()
	options := rules.Options{Rules: usimCommandClauses}
	if keys != "" {
		options.KeysFile = filepath.Join(fixtureDir, keys)
	}
	return checkFile(t, filepath.Join(fixtureDir, "usim", trace), options)
}

func assertOutcomes(t *testing.T, result rules.Result, want rules.Outcome, ids ...rules.ID) {
	t.Helper()
	outcomes := map[rules.ID]rules.Outcome{}
	for _, verdict := range result.Verdicts {
		outcomes[verdict.Rule] = verdict.Outcome
	}
	for _, id := range ids {
		assert.Equal(t, want, outcomes[id], id)
	}
}

func TestTestProceduresPassWithKeys(t *testing.T) {
	result := checkWithKeys(t, "good-authenticate.txt", "keys.yaml")
	assertOutcomes(t, result, rules.Pass,
		"7.3.1/CR1", "7.3.1/CR2", "7.3.1/CR3", "7.3.1/CR4", "7.3.1/CR5", "7.3.1/CR6", "7.3.1/CR7", "7.3.2.1/CR1")
	assert.Empty(t, result.Notes)

	assertOutcomes(t, checkWithKeys(t, "good-identity.txt", "keys.yaml"), rules.Pass,
		"7.3.3/CR1", "7.3.3/CR2", "7.3.3/CR3", "7.3.3/CR4", "7.3.3/CR5")
	assertOutcomes(t, checkWithKeys(t, "good-identity-null-scheme.txt", ""), rules.Pass, "7.3.3/CR5", "7.3.3/CR6")
	assertOutcomes(t, checkWithKeys(t, "good-identity-not-offered.txt", ""), rules.Pass, "7.3.3/CR7")
}

func TestWithoutKeysTheComputationIsNotObservable(t *testing.T) {
	assertOutcomes(t, checkWithKeys(t, "good-authenticate.txt", ""), rules.NotObservable, "7.3.1/CR1", "7.3.1/CR6")
}

func TestForeignKeysDoNotFailTheCard(t *testing.T) {
	for trace, keys := range map[string]string{
		"good-authenticate.txt":                       "keys-other.yaml",
		"good-authenticate-gsm.txt":                   "keys-other.yaml",
		"good-authenticate-network-has-wrong-key.txt": "keys.yaml",
		"good-identity.txt":                           "keys-other.yaml",
	} {
		result := checkWithKeys(t, trace, keys)
		assert.Empty(t, result.Findings, trace)
		assert.Contains(t, strings.Join(result.Notes, "\n"), "these keys do not belong to this card", trace)
		if strings.Contains(trace, "authenticate") {
			assertOutcomes(t, result, rules.NotObservable, "7.3.1/CR1", "7.3.1/CR6")
		}
	}
}

func TestAWrongMACAloneCastsNoDoubtOnTheKeys(t *testing.T) {
	result := checkWithKeys(t, "good-authenticate-wrong-mac.txt", "keys.yaml")
	assert.Empty(t, result.Notes)
	assertOutcomes(t, result, rules.Pass, "7.3.1/CR6", "7.3.2.1/CR1")
}

func TestFindingsShowNoKeyMaterial(t *testing.T) {
	// K, OPc, RES, CK, IK, Kc and SRES of MILENAGE set 1, and the key in the EF.KcGPRS fixture.
	secrets := []string{"465B5CE8", "CD63CB71", "A54211D5", "B40BA9A3", "F769BCD7", "EAE4BE82", "46F8416A", "1122"}
	for _, path := range fixturePaths(t) {
		if name := filepath.Base(path); !strings.HasPrefix(name, "authenticate") && !strings.HasPrefix(name, "test-usim") {
			continue
		}
		text, err := json.Marshal(checkFile(t, path, readFixture(t, path).options))
		require.NoError(t, err)
		for _, secret := range secrets {
			assert.NotContains(t, strings.ToUpper(strings.ReplaceAll(string(text), " ", "")), secret, path)
		}
	}
}

func TestAuthenticationInTheReferenceTraces(t *testing.T) {
	softCard := testkit.SharedTrace(t, "soft-card.pcap")
	ownKeys := filepath.Join(t.TempDir(), "keys.yaml")
	require.NoError(t, os.WriteFile(ownKeys,
		[]byte("algorithm: milenage\nk: 000102030405060708090a0b0c0d0e0f\nopc: 101112131415161718191a1b1c1d1e1f"), 0o600))

	for keys, computation := range map[string]rules.Outcome{
		"": rules.NotObservable, ownKeys: rules.Pass, filepath.Join(fixtureDir, "keys.yaml"): rules.NotObservable,
	} {
		options := rules.Options{Rules: usimCommandClauses, KeysFile: keys}
		result := checkFile(t, softCard, options)
		found := map[capture.Position]rules.ID{}
		for _, finding := range result.Findings {
			found[finding.Frame] = finding.Rule
			assert.Equal(t, rules.Error, finding.Severity)
		}
		assert.Equal(t, map[capture.Position]rules.ID{42: "7.3.1/CR5", 126: "7.3.1/CR4"}, found, keys)
		assertOutcomes(t, result, computation, "7.3.1/CR1", "7.3.1/CR6")
		assert.Empty(t, checkFile(t, testkit.SharedTrace(t, "lab-card.pcapng"), options).Findings)
	}
}
