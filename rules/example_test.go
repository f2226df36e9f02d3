package rules_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/rules"
)

// Check a stored trace. In a test, call t.Errorf for each finding.
func Example() {
	checker, err := rules.NewChecker(rules.Options{Release: "16"})
	if err != nil {
		log.Fatal(err)
	}
	results, err := checker.CheckFile("testdata/example.txt")
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range results { // one for each card slot
		for _, f := range result.Findings {
			fmt.Printf("frame %d: %s of the %s in %s, rule %s\n", f.Frame, f.Severity, f.Party, f.File, f.Rule)
		}
	}
	// Output: frame 4: error of the card in MF/EF.ICCID, rule 6.7.2.2/D1
}

// Check traffic that is not in a file, and make sure that a rule was exercised.
func ExampleChecker_Check() {
	source, err := capture.NewSource(strings.NewReader("> 00 A4 08 0C 02 2F E2\n< 90 00\n"), capture.Auto)
	if err != nil {
		log.Fatal(err)
	}
	checker, err := rules.NewChecker(rules.Options{Rules: []string{"6.7.2.2/D1"}})
	if err != nil {
		log.Fatal(err)
	}
	results, err := checker.Check(source)
	if err != nil {
		log.Fatal(err)
	}
	for _, verdict := range results[0].Verdicts {
		fmt.Println(verdict.Rule, verdict.Outcome)
	}
	// Output: 6.7.2.2/D1 pass
}
