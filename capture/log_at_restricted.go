package capture

import (
	"bytes"
	"strings"
)

// readRestrictedCommand reads `ins[,fid[,p1,p2,p3[,"data"[,"path"]]]]` of AT+CRSM
// and AT+CRLA. The numbers are decimal, and any may be left empty.
func (g *atGrammar) readRestrictedCommand(text, application []byte, out *transcript) {
	if len(text) == 0 || !isDigit(text[0]) {
		return
	}
	r := fileRequest{application: application}
	for _, number := range [...]*int{&r.instruction, &r.file, &r.p1, &r.p2, &r.p3} {
		var field []byte
		field, text = cutArgument(text)
		var whole bool
		if *number, whole = readDecimal(field); !whole && len(field) > 0 {
			out.lose(unreadableLine)
			return
		}
	}
	r.data, text = cutArgument(text)
	r.directory, _ = cutArgument(text)
	command, relay := r.command(out.scratch[:0])
	g.request(restrictedAccess, command, relay, out)
}

// readRestrictedAnswer reads `sw1,sw2[,"data"]`.
func readRestrictedAnswer(text []byte, out *transcript) {
	first, text := cutArgument(text)
	second, text := cutArgument(text)
	sw1, firstWhole := readDecimal(first)
	sw2, secondWhole := readDecimal(second)
	value, _ := cutArgument(text)
	switch refusal := impossibleStatus(sw1, sw2); {
	case len(first) == 0 || !isDigit(first[0]):
	case !firstWhole || !secondWhole:
		out.lose(unreadableLine)
	case refusal != "":
		out.refuse(refusal)
	case isHidden(value):
		out.withhold([]byte{byte(sw1), byte(sw2)})
		out.tally.answers++
		out.tally.traffic++
	default:
		if data, ok := out.hex(value); ok {
			out.answerWith(data, byte(sw1), byte(sw2))
		}
	}
}

// readDecimal allows for 0x, which some modems take, and for a remark or a closing mark after a line's last number.
func readDecimal(field []byte) (number int, whole bool) {
	number, rest, found := cutInteger(field)
	return number, found && (len(rest) == 0 || strings.IndexByte(" \t;.'\"`<\\)]", rest[0]) >= 0)
}

// cutArgument splits off what comes before a comma, without its quotes or what follows them.
func cutArgument(text []byte) (argument, rest []byte) {
	text = skipSpace(text)
	text, _ = cutPrefix(text, `\`)
	if quoted, found := cutPrefix(text, `"`); found {
		argument, rest, _ = cut(quoted, `"`)
		_, rest, _ = cut(rest, ",")
		return bytes.TrimSuffix(argument, []byte(`\`)), rest
	}
	argument, rest, _ = cut(text, ",")
	return argument, rest
}
