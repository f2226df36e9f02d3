package baseline

import (
	"cmp"
	"strings"
)

func compareEntries(a, b Entry) int {
	return cmp.Or(
		compareNaturally(string(a.Rule), string(b.Rule)),
		cmp.Compare(a.File, b.File),
		cmp.Compare(a.Cause, b.Cause),
	)
}

// compareNaturally orders numbers by their value, so that CR9 is before CR10.
func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		m, n := leadingDigits(a), leadingDigits(b)
		if m != n && m > 0 && n > 0 {
			return cmp.Compare(m, n)
		}
		step := max(1, min(m, n))
		if order := cmp.Compare(a[:step], b[:step]); order != 0 {
			return order
		}
		a, b = a[step:], b[step:]
	}
	return cmp.Compare(a, b)
}

func leadingDigits(s string) int {
	return len(s) - len(strings.TrimLeft(s, "0123456789"))
}
