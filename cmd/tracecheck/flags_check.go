package main

import (
	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules"
)

// checkFlags say what a trace is judged by.
type checkFlags struct {
	release     string
	card, keys  string
	rules, skip []string
	clock       hertz
	// readAhead is set unless somebody waits for what a live input brings.
	readAhead bool
}

// register adds --release, --card, --keys, --rules, --skip and --clock.
func (f *checkFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.release, "release", "", "the card's 3GPP `RELEASE`, such as 16 or R99")
	flags.StringVar(&f.card, "card", "", "YAML `FILE` that declares the card's release and options")
	flags.StringVar(&f.keys, "keys", "", "YAML `FILE` with the card's keys, to recompute authentication")
	flags.StringSliceVar(&f.rules, "rules", nil, "judge only these `RULES`: ids, clauses or sets, with commas between")
	flags.StringSliceVar(&f.skip, "skip", nil, "do not judge these `RULES`")
	flags.Var(&f.clock, "clock", "the card's clock, such as 3.25MHz, for the timing rules")
	complete(cmd, "rules", completeSelection)
	complete(cmd, "skip", completeSelection)
}

// newChecker also keeps the card and key files from being overwritten.
func (a *app) newChecker(check *checkFlags, input *inputFlags) (*rules.Checker, error) {
	go func() { content.Of(spec.FileAt(spec.IMSI)) }() // another core builds these tables while this one opens the trace
	a.protect(check.card, check.keys)
	return rules.NewChecker(rules.Options{
		Release: check.release, CardFile: check.card, KeysFile: check.keys,
		Rules: check.rules, Skip: check.skip, ClockHz: int(check.clock),
		Slot: input.slot, ShowSecrets: input.showSecrets, ReadAhead: check.readAhead,
	})
}
