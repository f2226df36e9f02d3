package card

import (
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// prove notes an option that the step's command needs, if it was carried out.
func (c *Card) prove(s *Step, option spec.Option) {
	if s.Result == Done {
		c.Proven.Set(option, true)
	}
}

func (c *Card) proveFrom(description *fcp.FCP) {
	switch {
	case description.Structure == fcp.UnknownStructure:
	case description.Shareable:
		c.Proven.Set(spec.OptionShareable, true)
	default:
		c.Proven.Set(spec.OptionNonShareable, true)
	}
	if description.Structure == fcp.BERTLV {
		c.Proven.Set(spec.OptionBERTLVFiles, true)
	}
	// A single-verification card has no key but 01 at this level (TS 102 221 clause 9.5.1).
	for _, status := range description.PINs {
		if status.Key == fcp.UniversalPIN || status.Key.IsApplicationPIN() && status.Key != fcp.PIN1 {
			c.Proven.Set(spec.OptionMultiVer, true)
		}
	}
}

func (c *Card) proveFromATR() {
	const fi512di64, lowImpedance, embedded = 0x97, 0x90, 0x82 // TS 102 221 table 6.7
	answer, err := atr.Parse(c.ATR)
	if c.offersOnlyT0 = err == nil && !answer.Offers(atr.T1); err != nil || !answer.ChecksumOK() {
		return
	}
	ta1, _ := answer.Interface(atr.TA, 1)
	features, _ := answer.Specific(atr.TB, atr.Global)
	c.embeddedByATR = features&embedded == embedded
	c.Embedded = c.Embedded || c.embeddedByATR
	for option, shown := range map[spec.Option]bool{
		spec.OptionT0:           answer.Offers(atr.T0),
		spec.OptionT1:           answer.Offers(atr.T1),
		spec.OptionFD512x64:     ta1 == fi512di64,
		spec.OptionLowImpedance: features&lowImpedance == lowImpedance,
	} {
		if shown {
			c.Proven.Set(option, true)
		}
	}
}
