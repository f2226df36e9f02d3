package usim

import (
	"cmp"
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// defaultContent is what the draft wants in a file, or in each of its records.
type defaultContent struct {
	id   rule.ID
	file string
	// gsmPath, if set, is where DF.GSM has the same file.
	path, gsmPath spec.Path
	// clause is empty for a default that only the draft's table gives.
	clause string
	// words stand for patterns that do not speak for themselves.
	words string
	// patterns are the alternatives, in hex. An x is any digit, a d a decimal one, and a final *
	// repeats the last byte. Bytes beyond a pattern are free.
	patterns []string
	// whole judges what a pattern cannot, given the file from its start. It returns the difference.
	whole func(data []byte) string
	// secret keeps the file's bytes out of findings.
	secret bool
	// remark says where today's standard overrides the draft, or the draft disagrees with itself.
	remark string
}

const plmnListPath spec.Path = "USIM/6F60"

const (
	testPLMNs  = 34
	draftTable = "8.3"
)

var (
	blank         = []string{"FF*"}
	freeExtension = []string{"FF*", "00 FF*"}
)

var testUSIMDefaults = []defaultContent{
	{id: "test-usim/li", file: "EF.LI", path: "USIM/6F05", patterns: blank, remark: "Today an entry has two bytes, not one."},
	{
		id: "test-usim/imsi", file: "EF.IMSI", path: spec.IMSI, clause: "8.3.2.2",
		patterns: []string{"08 09 10 10 dd dd dd dd dd"}, whole: imsiPagingGroup,
		words: "15 digits that start with 00101 and end in 063-125, 189-251, 315-377, 441-503, 567-629, 693-755, 819-881 or 945-999",
	},
	{
		id: "test-usim/plmnwact", file: "EF.PLMNwAcT", path: plmnListPath, clause: "8.3.2.5",
		patterns: []string{testPLMNList("xxxx"), strings.Repeat("FFFFFFxxxx", testPLMNs)},
		words:    "the networks 234 01 to 234 34, or none",
		remark:   "In a USIM it has replaced the draft's EF.PLMNsel; the access technologies are free. " + twoValues,
	},
	{
		id: "test-usim/plmnsel", file: "EF.PLMNsel", path: "MF/7F20/6F30", clause: "8.3.2.5", patterns: []string{testPLMNList(""), "FF*"},
		words:  "the networks 234 01 to 234 34, or none",
		remark: onlyInGSM + " " + twoValues,
	},
	{
		id: "test-usim/hpplmn", file: "EF.HPPLMN", path: "USIM/6F31", clause: "8.3.2.6", patterns: []string{"00"},
		remark: "The draft calls it EF.HPLMN.",
	},
	{id: "test-usim/acmmax", file: "EF.ACMmax", path: "USIM/6F37", clause: "8.3.2.7", patterns: []string{"00 00 00"}},
	{id: "test-usim/acm", file: "EF.ACM", path: "USIM/6F39", clause: "8.3.2.9", patterns: []string{"00 00 00"}},
	{id: "test-usim/spn", file: "EF.SPN", path: "USIM/6F46", patterns: blank},
	{id: "test-usim/puct", file: "EF.PUCT", path: "USIM/6F41", clause: "8.3.2.13", patterns: []string{"FF FF FF 00 00"}},
	{
		id: "test-usim/acc", file: "EF.ACC", path: "USIM/6F78", clause: "8.3.2.15", patterns: []string{"00"}, whole: oneAccessClass,
		words: "exactly one of the access classes 0 to 7",
	},
	{
		id: "test-usim/fplmn", file: "EF.FPLMN", path: "USIM/6F7B", clause: "8.3.2.16", patterns: blank,
		remark: "Today it may be longer than 12 bytes.",
	},
	{id: "test-usim/loci", file: "EF.LOCI", path: "USIM/6F7E", clause: "8.3.2.17", patterns: []string{"FF FF FF FF 42 F6 18 FF FE FF 01"}},
	{
		id: "test-usim/ad", file: "EF.AD", path: spec.AD, clause: "8.3.2.18", patterns: []string{"80"},
		words:  "80 (type approval) in its first byte",
		remark: "The draft's 80 FF FF is overridden: today bytes 2 and 3 are flags and a fourth gives the MNC's length, so those are free.",
	},
	{id: "test-usim/cbmid", file: "EF.CBMID", path: "USIM/6F48", patterns: blank},
	{id: "test-usim/cbmir", file: "EF.CBMIR", path: "USIM/6F50", patterns: blank},
	{id: "test-usim/fdn", file: "EF.FDN", path: "USIM/6F3B", patterns: blank},
	{id: "test-usim/sms", file: "EF.SMS", path: "USIM/6F3C", clause: "8.3.2.24", patterns: []string{"00 FF*"}},
	{id: "test-usim/msisdn", file: "EF.MSISDN", path: "USIM/6F40", patterns: blank},
	{id: "test-usim/smss", file: "EF.SMSS", path: "USIM/6F43", clause: "8.3.2.27", patterns: []string{"00 FF", "FF FF"}, remark: twoValues},
	{id: "test-usim/sdn", file: "EF.SDN", path: "USIM/6F49", patterns: blank},
	{id: "test-usim/ext2", file: "EF.EXT2", path: "USIM/6F4B", patterns: freeExtension, remark: inAnnexE},
	{id: "test-usim/ext3", file: "EF.EXT3", path: "USIM/6F4C", patterns: freeExtension, remark: inAnnexE},
	{id: "test-usim/smsr", file: "EF.SMSR", path: "USIM/6F47", patterns: []string{"00 FF*"}},
	{id: "test-usim/ccp2", file: "EF.CCP2", path: "USIM/6F4F", patterns: blank},
	{
		id: "test-usim/kc", file: "EF.Kc", path: "USIM/5F3B/4F20", gsmPath: "MF/7F20/6F20", clause: "8.3.2.42.1",
		patterns: []string{"xx xx xx xx xx xx xx xx 07"}, secret: true,
		words:  "07 (no key) in byte 9",
		remark: inGSMAccess,
	},
	{
		id: "test-usim/kcgprs", file: "EF.KcGPRS", path: "USIM/5F3B/4F52", gsmPath: "MF/7F20/6F52",
		patterns: []string{"FF FF FF FF FF FF FF FF 07"}, secret: true,
		remark: inGSMAccess,
	},
	{
		id: "test-usim/locigprs", file: "EF.LOCIGPRS", path: "MF/7F20/6F53",
		patterns: []string{"FF FF FF FF FF FF FF dd Fd dd 00 00 FF 01"},
		words:    "FF FF FF FF FF FF FF, any network with a two-digit MNC, and 00 00 FF 01",
		remark:   onlyInGSM,
	},
	{id: "test-usim/bcch", file: "EF.BCCH", path: "MF/7F20/6F74", clause: "8.3.2.42.5", patterns: blank, remark: onlyInGSM},
	{id: "test-usim/sai", file: "EF.SAI", path: "USIM/5F70/4F30", patterns: []string{"00 FF*"}},
	{id: "test-usim/sll", file: "EF.SLL", path: "USIM/5F70/4F31", patterns: blank},
	{id: "test-usim/adn", file: "EF.ADN", path: "USIM/5F3A/4FXX", patterns: blank, remark: inPhoneBook},
	{id: "test-usim/ext1", file: "EF.EXT1", path: "USIM/5F3A/4FXX", patterns: freeExtension, remark: inAnnexE + " " + inPhoneBook},
	{
		id: "test-usim/ccp", file: "EF.CCP", path: "MF/7F10/6F3D", clause: "8.3.4.3", patterns: []string{"04 01 A0 FF*", "01 01 A0 FF*"},
		remark: twoValues,
	},
}

const (
	twoValues   = "The draft's table and its text give different values; either passes."
	onlyInGSM   = "Today's USIM has no such file, so it is judged in DF.GSM."
	inGSMAccess = "Today it is in DF.GSM-ACCESS; the one in DF.GSM is judged too."
	inAnnexE    = "The draft has FF throughout; TS 31.102 annex E now starts a free record with 00."
	inPhoneBook = "It is the one in the USIM's phone book, known once EF.PBR was read."
)

func (d *defaultContent) inWords() string {
	return cmp.Or(d.words, strings.ReplaceAll(strings.Join(d.patterns, " or "), "FF*", "FF...FF"))
}

// testPLMNList is the pattern of the networks 234 01 to 234 34, each followed by suffix.
func testPLMNList(suffix string) string {
	var pattern strings.Builder
	for mnc := 1; mnc <= testPLMNs; mnc++ {
		pattern.WriteString("32F4" + strconv.Itoa(mnc%10) + strconv.Itoa(mnc/10) + suffix)
	}
	return pattern.String()
}

// imsiPagingGroup wants every second block of 63 endings, which puts the phone on the second paging channel.
func imsiPagingGroup(data []byte) string {
	const block = 63
	imsi, whole := content.IMSI(data)
	if !whole {
		return ""
	}
	if ending, _ := strconv.Atoi(imsi[len(imsi)-3:]); ending/block%2 == 0 {
		return "an ending outside these ranges"
	}
	return ""
}

func oneAccessClass(data []byte) string {
	if len(data) < 2 || bits.OnesCount8(data[1]) == 1 {
		return ""
	}
	return fmt.Sprintf("byte 2 is %02X", data[1])
}

// compare returns how bytes from an offset depart from the nearest pattern, or "" if they fit one.
func (d *defaultContent) compare(offset int, data []byte) string {
	fitting := 0
	for _, pattern := range d.patterns {
		fitting = max(fitting, fittingBytes(pattern, offset, data))
	}
	switch {
	case fitting < len(data) && d.secret:
		return fmt.Sprintf("byte %d differs", offset+fitting+1)
	case fitting < len(data):
		return fmt.Sprintf("byte %d is %02X", offset+fitting+1, data[fitting])
	case d.whole != nil && offset == 0:
		return d.whole(data)
	}
	return ""
}

// fittingBytes counts the bytes up to the first that the pattern does not allow.
func fittingBytes(pattern string, offset int, data []byte) int {
	digits, repeats := strings.CutSuffix(strings.ReplaceAll(pattern, " ", ""), "*")
	for i, b := range data {
		at := 2 * (offset + i)
		if at >= len(digits) && !repeats {
			break
		}
		at = min(at, len(digits)-2)
		if !nibbleFits(digits[at], b>>4) || !nibbleFits(digits[at+1], b&0x0F) {
			return i
		}
	}
	return len(data)
}

func nibbleFits(pattern, nibble byte) bool {
	return pattern == 'x' || pattern == 'd' && nibble <= 9 || pattern == "0123456789ABCDEF"[nibble]
}
