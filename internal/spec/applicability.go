package spec

import (
	"fmt"
	"slices"
	"strings"
)

// Condition is a status of TS 31.122 table B.1: "M", or one of "C001" to "C026".
type Condition string

// Unconditional is the status of a requirement that binds whatever the card's options are.
const Unconditional Condition = "M"

// conditionClaims[n-1] is what must all be true of a card for condition n to bind it.
var conditionClaims = [...][]claim{
	{has(OptionID1UICC)},                           // C001
	{has(OptionPlugInUICC)},                        // C002
	{has(OptionMiniUICC)},                          // C003
	{has(OptionType1)},                             // C004
	{has(OptionType2)},                             // C005
	{has(OptionT0)},                                // C006
	{has(OptionT1)},                                // C007
	{has(OptionMultiApp)},                          // C008
	{has(OptionMonoApp)},                           // C009
	{has(OptionLogChans)},                          // C010
	{lacks(OptionLogChans)},                        // C011
	{has(OptionLogChans34)},                        // C012
	{has(OptionLogChans34), has(OptionShareable)},  // C013
	{has(OptionLogChans), has(OptionNonShareable)}, // C014
	{has(OptionLogChans), has(OptionShareable)},    // C015
	{has(OptionMultiVer)},                          // C016
	{has(OptionSingleVer)},                         // C017
	{lacks(OptionFD512x64)},                        // C018
	{has(OptionFD512x64)},                          // C019
	{has(OptionLowImpedance)},                      // C020
	{has(OptionGetChallenge)},                      // C021
	{has(OptionBERTLVFiles)},                       // C022
	{has(OptionBERTLVFiles), has(OptionLogChans), has(OptionShareable)}, // C023
	{has(OptionGetIdentitySUCI)},                                        // C024
	{lacks(OptionNonIMSISUPI)},                                          // C025
	{has(OptionNonIMSISUPI)},                                            // C026
}

func (c Condition) claims() []claim {
	if c == Unconditional {
		return nil
	}
	return conditionClaims[int(c[2]-'0')*10+int(c[3]-'0')-1]
}

// refutedBy returns what is known of the card that frees it from the condition.
func (c Condition) refutedBy(options Options) (claim, bool) {
	for _, needed := range c.claims() {
		if options.holds(needed.opposite()) {
			return needed.opposite(), true
		}
	}
	return claim{}, false
}

// Applies reports whether the requirement binds a card, and if not, why. An option that is unknown rules
// nothing out. An undeclared release stands for any from OldestAssumed on.
func (r Requirement) Applies(release Release, options Options) (applies bool, reason string) {
	switch {
	case release == Undeclared && r.Last.Before(OldestAssumed):
		return false, fmt.Sprintf("only for %s, and no such release is declared", r.Releases())
	case release.Before(r.First), r.Last.Before(release):
		return false, fmt.Sprintf("only for %s, and the card is %s", r.Releases(), release)
	}
	options = options.Implied(release)
	var against claim
	for _, condition := range r.Conditions {
		var refuted bool
		if against, refuted = condition.refutedBy(options); !refuted {
			return true, ""
		}
	}
	return false, fmt.Sprintf("only for a card with %s, and %s", r.Needs(), against)
}

// Releases gives the range of releases in words, such as "Rel-6 and later".
func (r Requirement) Releases() string {
	if r.Last == Undeclared {
		return r.First.String() + " and later"
	}
	return r.First.String() + " to " + r.Last.String()
}

// Needs gives the conditions in words, such as "O_LOG_CHANS and O_SHAREABLE (C015)".
// It is empty for a requirement that binds every card.
func (r Requirement) Needs() string {
	if slices.Contains(r.Conditions, Unconditional) {
		return ""
	}
	var alternatives []string
	for _, condition := range r.Conditions {
		var words []string
		for _, c := range condition.claims() {
			if c.supported {
				words = append(words, c.option.String())
			} else {
				words = append(words, "no "+c.option.String())
			}
		}
		alternatives = append(alternatives, fmt.Sprintf("%s (%s)", strings.Join(words, " and "), condition))
	}
	return strings.Join(alternatives, " or ")
}
