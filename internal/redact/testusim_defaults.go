package redact

import (
	"strconv"
	"strings"
	"sync"
)

// The test-usim rules compare private files with the defaults of TS 34.108. A
// default tells nothing about anybody, so what makes a file have it is kept.

// anyByte marks a place of a template that has no default.
const anyByte = -1

// template gives the byte that is kept at each place of a transparent file.
type template []int

var templates = sync.OnceValue(func() map[string]template {
	parsed := map[string]template{}
	for name, text := range map[string]string{
		"EF.LOCI":     "xx xx xx xx 42 F6 18 xx FE xx 01",
		"EF.LOCIGPRS": "xx xx xx xx xx xx xx xx xx xx 00 00 xx 01",
		"EF.Kc":       "xx xx xx xx xx xx xx xx 07",
		"EF.KcGPRS":   "xx xx xx xx xx xx xx xx 07",
		"EF.Keys":     "07",
		"EF.KeysPS":   "07",
		"EF.SMSS":     "00",
		"EF.SAI":      "00",
	} {
		for word := range strings.FieldsSeq(text) {
			mark := anyByte
			if value, err := strconv.ParseUint(word, 16, 8); err == nil {
				mark = int(value)
			}
			parsed[name] = append(parsed[name], mark)
		}
	}
	return parsed
})

// replaceBeside replaces bytes as replaceAt does, but for those of the template and those to be kept.
func (r *randomiser) replaceBeside(defaults template, kept map[placedByte]bool, file fileKey, offset int, data []byte) {
	for i := range data {
		at, b := offset+i, data[i:i+1]
		stays := func() bool { return kept[placedByte{at, b[0]}] || at < len(defaults) && defaults[at] == int(b[0]) }
		if stays() {
			continue
		}
		// The permutation is one cycle, so further steps lead past the values that stay.
		for r.replaceAt(domain{file: file}, at, b); stays(); {
			r.replaceAt(domain{file: file}, at, b)
		}
	}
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
