package capture

import "bytes"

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
		*number, _, _ = cutNumber(field)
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
	sw1, _, found := cutNumber(first)
	sw2, _, whole := cutNumber(second)
	value, _ := cutArgument(text)
	switch refusal := impossibleStatus(sw1, sw2); {
	case !found:
	case !whole:
		out.lose(unreadableLine)
	case refusal != "":
		out.refuse(refusal)
	default:
		if data, ok := out.hex(value); ok {
			out.answerWith(data, byte(sw1), byte(sw2))
		}
	}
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
