package usim

import (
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
	name         rule.ID
	file, clause string
	paths        []spec.Path
	words        string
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

func testUSIMDefaults() []*defaultContent {
	return []*defaultContent{
		blank("li", "EF.LI", "USIM/6F05").noting("Today an entry has two bytes, not one."),
		holding("imsi", "EF.IMSI", "8.3.2.2", spec.IMSI, "08 09 10 10 dd dd dd dd dd").
			meaning("15 digits that start with 00101 and end in 063-125, 189-251, 315-377, 441-503, 567-629, 693-755, 819-881 or 945-999").
			judging(imsiPagingGroup),
		holding("plmnwact", "EF.PLMNwAcT", "8.3.2.5", plmnListPath, testPLMNList("xxxx"), strings.Repeat("FFFFFFxxxx", testPLMNs)).
			meaning("the networks 234 01 to 234 34, or none").
			noting("In a USIM it has replaced the draft's EF.PLMNsel; the access technologies are free. " + twoValues),
		holding("plmnsel", "EF.PLMNsel", "8.3.2.5", "MF/7F20/6F30", testPLMNList(""), "FF*").
			meaning("the networks 234 01 to 234 34, or none").noting(onlyInGSM + " " + twoValues),
		holding("hpplmn", "EF.HPPLMN", "8.3.2.6", "USIM/6F31", "00").noting("The draft calls it EF.HPLMN."),
		holding("acmmax", "EF.ACMmax", "8.3.2.7", "USIM/6F37", "00 00 00"),
		holding("acm", "EF.ACM", "8.3.2.9", "USIM/6F39", "00 00 00"),
		blank("spn", "EF.SPN", "USIM/6F46"),
		holding("puct", "EF.PUCT", "8.3.2.13", "USIM/6F41", "FF FF FF 00 00"),
		holding("acc", "EF.ACC", "8.3.2.15", "USIM/6F78", "00").meaning("exactly one of the access classes 0 to 7").judging(oneAccessClass),
		holding("fplmn", "EF.FPLMN", "8.3.2.16", "USIM/6F7B", "FF*").noting("Today it may be longer than 12 bytes."),
		holding("loci", "EF.LOCI", "8.3.2.17", "USIM/6F7E", "FF FF FF FF 42 F6 18 FF FE FF 01"),
		holding("ad", "EF.AD", "8.3.2.18", spec.AD, "80").meaning("80 (type approval) in its first byte").
			noting("The draft's 80 FF FF is overridden: today bytes 2 and 3 are flags and a fourth gives the MNC's length, so those are free."),
		blank("cbmid", "EF.CBMID", "USIM/6F48"),
		blank("cbmir", "EF.CBMIR", "USIM/6F50"),
		blank("fdn", "EF.FDN", "USIM/6F3B"),
		holding("sms", "EF.SMS", "8.3.2.24", "USIM/6F3C", "00 FF*"),
		blank("msisdn", "EF.MSISDN", "USIM/6F40"),
		holding("smss", "EF.SMSS", "8.3.2.27", "USIM/6F43", "00 FF", "FF FF").noting(twoValues),
		blank("sdn", "EF.SDN", "USIM/6F49"),
		extension("ext2", "EF.EXT2", "USIM/6F4B"),
		extension("ext3", "EF.EXT3", "USIM/6F4C"),
		holding("smsr", "EF.SMSR", draftTable, "USIM/6F47", "00 FF*"),
		blank("ccp2", "EF.CCP2", "USIM/6F4F"),
		holding("kc", "EF.Kc", "8.3.2.42.1", "USIM/5F3B/4F20", "xx xx xx xx xx xx xx xx 07").alsoAt("MF/7F20/6F20").
			meaning("07 (no key) in byte 9").noting(inGSMAccess).hidden(),
		holding("kcgprs", "EF.KcGPRS", draftTable, "USIM/5F3B/4F52", "FF FF FF FF FF FF FF FF 07").alsoAt("MF/7F20/6F52").
			noting(inGSMAccess).hidden(),
		holding("locigprs", "EF.LOCIGPRS", draftTable, "MF/7F20/6F53", "FF FF FF FF FF FF FF dd Fd dd 00 00 FF 01").
			meaning("FF FF FF FF FF FF FF, any network with a two-digit MNC, and 00 00 FF 01").noting(onlyInGSM),
		holding("bcch", "EF.BCCH", "8.3.2.42.5", "MF/7F20/6F74", "FF*").noting(onlyInGSM),
		holding("sai", "EF.SAI", draftTable, "USIM/5F70/4F30", "00 FF*"),
		blank("sll", "EF.SLL", "USIM/5F70/4F31"),
		blank("adn", "EF.ADN", "USIM/5F3A/4FXX").noting(inPhoneBook),
		extension("ext1", "EF.EXT1", "USIM/5F3A/4FXX").noting(inPhoneBook),
		holding("ccp", "EF.CCP", "8.3.4.3", "MF/7F10/6F3D", "04 01 A0 FF*", "01 01 A0 FF*").noting(twoValues),
	}
}

const (
	twoValues   = "The draft's table and its text give different values; either passes."
	onlyInGSM   = "Today's USIM has no such file, so it is judged in DF.GSM."
	inGSMAccess = "Today it is in DF.GSM-ACCESS; the one in DF.GSM is judged too."
	inPhoneBook = "It is the one in the USIM's phone book, known once EF.PBR was read."
)

func holding(name rule.ID, file, clause string, path spec.Path, patterns ...string) *defaultContent {
	words := strings.ReplaceAll(strings.Join(patterns, " or "), "FF*", "FF...FF")
	return &defaultContent{name: name, file: file, clause: clause, paths: []spec.Path{path}, words: words, patterns: patterns}
}

func blank(name rule.ID, file string, path spec.Path) *defaultContent {
	return holding(name, file, draftTable, path, "FF*")
}

func extension(name rule.ID, file string, path spec.Path) *defaultContent {
	return holding(name, file, draftTable, path, "FF*", "00 FF*").
		noting("The draft has FF throughout; TS 31.102 annex E now starts a free record with 00.")
}

func (d *defaultContent) meaning(words string) *defaultContent { d.words = words; return d }
func (d *defaultContent) noting(remark string) *defaultContent { d.remark += " " + remark; return d }
func (d *defaultContent) hidden() *defaultContent              { d.secret = true; return d }

func (d *defaultContent) alsoAt(path spec.Path) *defaultContent {
	d.paths = append(d.paths, path)
	return d
}

func (d *defaultContent) judging(whole func([]byte) string) *defaultContent {
	d.whole = whole
	return d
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
