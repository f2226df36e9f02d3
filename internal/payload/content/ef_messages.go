package content

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/internal/plural"
)

func messageFiles() codings {
	const absent = "parameter indicators"
	centre := phoneNumber("service centre")
	centre.marks = 0 // it is the operator's
	return codings{
		"EF.SMSP": usim("4.2.27", seq(
			alpha("name", rest),
			code(absent, 1).unshown(),
			smsAddress("destination").when(absent, bitClear(0x01)),
			centre.when(absent, bitClear(0x02)),
			code("protocol", 1).evenFF().when(absent, bitClear(0x04)),
			code("data coding", 1).evenFF().when(absent, bitClear(0x08)),
			numeric("validity", 1, validity).evenFF().when(absent, bitClear(0x10)),
		).says("service centre {service centre}").or("no service centre")),
	}
}

// validity reads the relative form of TS 23.040 clause 9.2.3.12.1.
func validity(v *value) string {
	switch n := v.Number; {
	case n <= 143:
		return plural.Count((n+1)*5, "minute")
	case n <= 167:
		return fmt.Sprintf("%g hours", (12*time.Hour + time.Duration(n-143)*30*time.Minute).Hours())
	case n <= 196:
		return plural.Count(n-166, "day")
	default:
		return plural.Count(n-192, "week")
	}
}
