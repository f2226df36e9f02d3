package spec

import (
	"fmt"
	"strings"
)

// Option is an optional feature of a card, a row of TS 31.122 table A.1.
type Option uint8

// The options, in the order of table A.1.
const (
	OptionID1UICC Option = iota
	OptionPlugInUICC
	OptionType1
	OptionType2
	OptionT0
	OptionT1
	OptionMonoApp
	OptionMultiApp
	OptionSingleVer
	OptionMultiVer
	OptionLogChans
	OptionLogChans34
	OptionShareable
	OptionNonShareable
	OptionGetChallenge
	OptionMiniUICC
	OptionFD512x64
	OptionLowImpedance
	OptionBERTLVFiles
	OptionGetIdentitySUCI
	OptionNonIMSISUPI

	// OptionCount is the number of options: `for o := range spec.OptionCount` visits them all.
	OptionCount
)

var optionTable = [OptionCount]struct {
	mnemonic string
	since    Release
}{
	OptionID1UICC:         {"O_ID1_UICC", R99},
	OptionPlugInUICC:      {"O_PLUG_IN_UICC", R99},
	OptionType1:           {"O_TYPE_1", R99},
	OptionType2:           {"O_TYPE_2", R99},
	OptionT0:              {"O_T0", R99},
	OptionT1:              {"O_T1", R99},
	OptionMonoApp:         {"O_MONO_APP", R99},
	OptionMultiApp:        {"O_MULTI_APP", R99},
	OptionSingleVer:       {"O_SINGLE_VER", R99},
	OptionMultiVer:        {"O_MULTI_VER", R99},
	OptionLogChans:        {"O_LOG_CHANS", 4},
	OptionLogChans34:      {"O_LOG_CHANS_34", 4},
	OptionShareable:       {"O_SHAREABLE", 4},
	OptionNonShareable:    {"O_NON_SHAREABLE", 4},
	OptionGetChallenge:    {"O_GET_CHALLENGE", 4},
	OptionMiniUICC:        {"O_MINI_UICC", 6},
	OptionFD512x64:        {"O_F_D_512_64", 6},
	OptionLowImpedance:    {"O_LOW_IMPEDANCE", 6},
	OptionBERTLVFiles:     {"O_BER_TLV_FILES", 6},
	OptionGetIdentitySUCI: {"O_GET_IDENTITY_SUCI", 15},
	OptionNonIMSISUPI:     {"O_NON_IMSI_SUPI", 16},
}

// String gives the mnemonic of table A.1.
func (o Option) String() string { return optionTable[o].mnemonic }

// Since is the release that defined the option.
func (o Option) Since() Release { return optionTable[o].since }

// claim says that a card has an option, or lacks it.
type claim struct {
	option    Option
	supported bool
}

func has(o Option) claim   { return claim{o, true} }
func lacks(o Option) claim { return claim{o, false} }

func (c claim) opposite() claim { return claim{c.option, !c.supported} }

func (c claim) String() string { return fmt.Sprintf("%s is %t", c.option, c.supported) }

// exclusions are the pairs of claims that no card satisfies together: groups O.1 to O.5 of table A.1,
// and the channel counts. Group O.1 may be empty, since nano and soldered cards have no row in it.
var exclusions = [...]struct {
	a, b claim
	why  string
}{
	{has(OptionID1UICC), has(OptionPlugInUICC), oneFormFactor},
	{has(OptionID1UICC), has(OptionMiniUICC), oneFormFactor},
	{has(OptionPlugInUICC), has(OptionMiniUICC), oneFormFactor},
	{has(OptionType1), has(OptionType2), exactlyOne},
	{lacks(OptionType1), lacks(OptionType2), exactlyOne},
	{lacks(OptionT0), lacks(OptionT1), "a card speaks at least one protocol"},
	{has(OptionMonoApp), has(OptionMultiApp), exactlyOne},
	{lacks(OptionMonoApp), lacks(OptionMultiApp), exactlyOne},
	{has(OptionSingleVer), has(OptionMultiVer), exactlyOne},
	{lacks(OptionSingleVer), lacks(OptionMultiVer), exactlyOne},
	{has(OptionLogChans34), lacks(OptionLogChans), "more than two channels are more than one"},
}

const (
	oneFormFactor = "a card has one form factor"
	exactlyOne    = "a card is exactly one of the two"
)

// Options holds, for each option, true, false or unknown. In the zero value all are unknown.
type Options struct{ known, supported uint32 }

// Get returns what was Set for the option. Implied adds what follows from the others.
func (s Options) Get(o Option) (supported, known bool) {
	return s.supported>>o&1 != 0, s.known>>o&1 != 0
}

// Set records that the card supports the option, or does not.
func (s *Options) Set(o Option, supported bool) {
	s.known |= 1 << o
	s.supported &^= 1 << o
	if supported {
		s.supported |= 1 << o
	}
}

func (s Options) holds(c claim) bool {
	supported, known := s.Get(c.option)
	return known && supported == c.supported
}

// assume settles an option that is still unknown.
func (s *Options) assume(c claim) {
	if _, known := s.Get(c.option); !known {
		s.Set(c.option, c.supported)
	}
}

// Implied returns the options with the unknown ones filled in where the others or the release decide them.
func (s Options) Implied(release Release) Options {
	for o := range OptionCount {
		if release.Before(o.Since()) {
			s.assume(lacks(o))
		}
	}
	for _, e := range exclusions {
		if s.holds(e.a) {
			s.assume(e.b.opposite())
		}
		if s.holds(e.b) {
			s.assume(e.a.opposite())
		}
	}
	return s
}

// Validate refuses options that contradict each other or the release, and names every such option.
func (s Options) Validate(release Release) error {
	var faults []string
	for o := range OptionCount {
		if s.holds(has(o)) && release.Before(o.Since()) {
			faults = append(faults, fmt.Sprintf("%s exists only from %s on, but the card is %s", o, o.Since(), release))
		}
	}
	for _, e := range exclusions {
		if s.holds(e.a) && s.holds(e.b) {
			faults = append(faults, fmt.Sprintf("%s and %s, but %s", e.a, e.b, e.why))
		}
	}
	if len(faults) == 0 {
		return nil
	}
	return fmt.Errorf("contradictory options: %s", strings.Join(faults, "; "))
}
