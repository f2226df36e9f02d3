package wire

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// ChangesRate reports whether a speed has another bit rate than the ATR.
func ChangesRate(speed atr.Speed) bool {
	return speed.Valid() && speed.F() != speed.D()*atr.DefaultSpeed.F()
}

// UnfollowedRate explains a recording that stayed at the ATR's rate after a PPS.
func UnfollowedRate(speed atr.Speed) string {
	cycles := float64(speed.F()) / float64(speed.D())
	return fmt.Sprintf("the PPS changed the rate to clock/%.4g, %.4g times that of the ATR, and nothing after it can be read; "+
		"decode the rest again at that rate", cycles, float64(atr.DefaultSpeed.F())/cycles)
}
