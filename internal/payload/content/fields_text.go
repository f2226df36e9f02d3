package content

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/plural"
)

func (v *value) setText(text string) { v.Text, v.Value = text, quoted(text) }

// alpha is text in the GSM alphabet or one of the UCS2 forms, padded with FF (TS 102 221 annex A).
func alpha(name string, size int) part {
	return field(name, size, Text, func(v *value) {
		if text := simtext.Alpha(withoutZeros(v.Raw)); text != "" || v.Raw[0] != 0 {
			v.setText(text)
		}
		switch form := v.Raw[0]; form {
		case 0x80:
		case 0x81, 0x82:
			if header := int(form) - 0x81 + 3; !v.Cut && len(v.Raw) >= header && header+int(v.Raw[1]) > len(v.Raw) {
				v.fault(BadLength, "at most "+plural.Count(len(v.Raw)-header, "character"), fmt.Sprint("a count of ", v.Raw[1]))
			}
		default:
			text, padding, ended := bytes.Cut(v.Raw, []byte{0xFF})
			v.Cut = v.Cut && !ended
			if slices.ContainsFunc(text, func(b byte) bool { return b >= 0x80 }) {
				v.fault(BadText, "the GSM alphabet with bit 8 clear, or UCS2", "a byte with bit 8 set")
			} else if slices.ContainsFunc(padding, func(b byte) bool { return b != 0xFF && b != 0 }) {
				v.fault(BadFiller, "FF only after the text", "text after an FF")
			}
		}
	})
}

// withoutZeros drops the 00 with which many cards pad a text, though it is the code of "@".
func withoutZeros(raw []byte) []byte {
	switch raw[0] {
	case 0x80:
		raw = raw[:len(raw)-(len(raw)-1)%2]
		for bytes.HasSuffix(raw, []byte{0, 0}) || bytes.HasSuffix(raw, []byte{0xFF, 0xFF}) {
			raw = raw[:len(raw)-2]
		}
		return raw
	case 0x81, 0x82: // which count their characters
		return raw
	}
	text, _, _ := bytes.Cut(raw, []byte{0xFF})
	return bytes.TrimRight(text, "\x00")
}

// text is UTF-8 that fills its room, as in a data object.
func text(name string) part {
	return field(name, rest, Text, func(v *value) {
		v.Text = strings.ToValidUTF8(string(unpadded(v.Raw)), "\uFFFD")
		v.Value = v.Text
		switch {
		case v.Cut:
		case !utf8.Valid(unpadded(v.Raw)):
			v.fault(BadText, "UTF-8", "bytes that are not UTF-8")
		case v.reader.measured && v.Raw[len(v.Raw)-1] == 0xFF:
			v.fault(BadText, "UTF-8", "FF inside the length of the text")
		}
	})
}

// codedText follows a data coding scheme, as in a text string of TS 102 223 clause 8.15.
func codedText(name string) part {
	return field(name, rest, Text, func(v *value) {
		const alphabet, unpacked, ucs2 = 0x0C, 0x04, 0x08
		switch v.Raw[0] & alphabet {
		case unpacked:
			v.setText(simtext.Unpacked(v.Raw[1:]))
		case ucs2:
			v.setText(simtext.UCS2(v.Raw[1:]))
		default:
			v.setText(simtext.Packed(v.Raw[1:], 0))
		}
	})
}

// networkName follows TS 24.008 clause 10.5.3.5a.
func networkName(name string) part {
	return field(name, rest, Text, func(v *value) {
		const spareBits = 0x07
		switch scheme := v.Raw[0] >> 4 & 0x07; scheme {
		case 0:
			v.setText(simtext.Packed(v.Raw[1:], int(v.Raw[0]&spareBits)))
		case 1:
			v.setText(simtext.UCS2(v.Raw[1:]))
		default:
			v.Value = fmt.Sprintf("%X", v.Raw)
			v.fault(ReservedValue, "coding scheme 0 (GSM) or 1 (UCS2)", fmt.Sprint("scheme ", scheme))
		}
	})
}

// language is two letters of ISO 639. Cards hold codes that are not in it, so only the shape is checked.
func language(name string) part {
	return field(name, 2, Text, func(v *value) {
		if v.Raw[0]|v.Raw[1] == 0 {
			return
		}
		v.Text = string(v.Raw)
		if strings.Trim(strings.ToLower(v.Text), "abcdefghijklmnopqrstuvwxyz") != "" || !utf8.Valid(v.Raw) {
			v.Text = fmt.Sprintf("%X", v.Raw)
			v.fault(BadText, "two letters", v.Text)
		}
		v.Value = v.Text
	})
}

// ipAddress has 4 or 16 bytes.
func ipAddress(size int) part {
	return field("", size, Text, func(v *value) {
		if ip, ok := netip.AddrFromSlice(v.Raw); ok {
			v.Value, v.Text = ip.String(), ip.String()
		}
	})
}

// labels is a name such as an APN, with a length before each label (TS 23.003 clause 9.1).
func labels(name string) part {
	return field(name, rest, Text, func(v *value) {
		var parts []string
		for data := v.Raw; len(data) > 0; data = data[1+int(data[0]):] {
			if int(data[0]) >= len(data) {
				if parts = append(parts, string(data)); !v.Cut {
					v.fault(BadText, "labels that each follow their length", "a label that runs past the end")
				}
				break
			}
			parts = append(parts, string(data[1:1+int(data[0])]))
		}
		v.Text = strings.ToValidUTF8(strings.Join(parts, "."), "\uFFFD")
		v.Value = v.Text
	})
}
