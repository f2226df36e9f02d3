package redact

import (
	"strconv"
	"strings"
	"sync"
)

// The test-usim rules compare private files with the defaults of TS 34.108. A
// default tells nothing about anybody, so what makes a file have it is kept.

// Marks in a template, beside byte values.
const (
	anyByte = -1 - iota
	twoDigits
)

// template gives the byte that is kept at each place of a transparent file.
type template []int

var templates = sync.OnceValue(func() map[string]template {
	parsed := map[string]template{}
	for name, text := range map[string]string{
		"EF.LOCI":     "xx xx xx xx 42 F6 18 xx FE xx 01",
		"EF.LOCIGPRS": "xx xx xx xx xx xx xx dd dd dd 00 00 xx 01",
		"EF.Kc":       "xx xx xx xx xx xx xx xx 07",
		"EF.KcGPRS":   "xx xx xx xx xx xx xx xx 07",
		"EF.Keys":     "07",
		"EF.KeysPS":   "07",
		"EF.SMSS":     "00",
		"EF.SAI":      "00",
	} {
		for word := range strings.FieldsSeq(text) {
			mark := anyByte
			if value, err := strconv.ParseUint(word, 16, 8); word == "dd" {
				mark = twoDigits
			} else if err == nil {
				mark = int(value)
			}
			parsed[name] = append(parsed[name], mark)
		}
	}
	return parsed
})

// replaceBeside replaces bytes as replaceAt does, but for those of the template.
func (r *randomiser) replaceBeside(defaults template, file fileKey, offset int, data []byte) {
	d := domain{file: file}
	for ; offset < len(defaults) && len(data) > 0; offset, data = offset+1, data[1:] {
		switch mark, b := defaults[offset], data[:1]; mark {
		case int(b[0]):
		case twoDigits:
			r.replaceDigits(file, 2*offset, 0, b)
		default:
			// The permutation is one cycle, so a second step leads past the default.
			if r.replaceAt(d, offset, b); int(b[0]) == mark {
				r.replaceAt(d, offset, b)
			}
		}
	}
	r.replaceAt(d, offset, data)
}

// chooseIMSIKey picks digit permutations under which each IMSI of the test
// network stays in or out of the ranges that a test USIM must have.
func (r *randomiser) chooseIMSIKey(imsis []string) fileKey {
	const testNetwork, endingDigits, rangeSize, tries = "00101", 3, 63, 1024
	inRange := func(ending int) bool { return ending/rangeSize%2 == 1 }
	keepsRanges := func(key fileKey) bool {
		for _, imsi := range imsis {
			var before, after int
			for place := len(imsi) - endingDigits; place < len(imsi); place++ {
				digit := imsi[place] - '0'
				before, after = 10*before+int(digit), 10*after+int(r.digit(key, place, digit))
			}
			if strings.HasPrefix(imsi, testNetwork) && inRange(before) != inRange(after) {
				return false
			}
		}
		return true
	}
	key := firstIMSIKey
	for key < firstIMSIKey+tries && !keepsRanges(key) {
		key++
	}
	return key
}
