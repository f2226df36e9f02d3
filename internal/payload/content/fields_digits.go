package content

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// checkFiller wants only F after the first F, and returns what comes before it.
func (v *value) checkFiller(nibbles string) string {
	digits, after, _ := strings.Cut(nibbles, "F")
	if strings.Trim(after, "F") != "" {
		v.fault(BadFiller, "F only after the last digit", "a digit after an F")
	}
	return digits
}

func (v *value) checkDecimal(digits string) {
	if i := strings.IndexAny(digits, "ABCDEF"); i >= 0 {
		v.fault(BadDigits, "decimal digits", "the nibble "+digits[i:i+1])
	}
}

// digits is a decimal number in BCD, low nibble first and filled up with F.
func digits(name string, size int) part {
	return field(name, size, Digits, func(v *value) {
		v.Text = v.checkFiller(bcd.Hex.Nibbles(v.Raw))
		v.checkDecimal(v.Text)
		v.Value = v.Text
	})
}

// dialled is digits among which star, hash, pause and wild card may be.
func dialled(name string, size int) part {
	return field(name, size, Digits, func(v *value) {
		v.Text = v.checkFiller(bcd.Dialling.Nibbles(v.Raw))
		v.Value = v.Text
	})
}

const plmnSize = 3

// PLMN reads three bytes as MCC-MNC (TS 24.008 clause 10.5.1.3). It is empty
// for an unused entry. The digit D is the wild card of EF.OPL.
func PLMN(data []byte) string {
	if len(data) < plmnSize || data[0] == 0xFF {
		return ""
	}
	const thirdMNCDigit = 3 // it stands between the MCC and the other two
	n := bcd.Network.Nibbles(data[:plmnSize])
	return strings.TrimSuffix(n[:thirdMNCDigit]+"-"+n[thirdMNCDigit+1:]+n[thirdMNCDigit:][:1], "F")
}

// plmn is a network. Working cards also mark an unused one by the MCC 000, by any mix of 0 and F, or by one byte three times.
func plmn(name string) part { return network(name, "") }

// wildPLMN is a network in which D stands for any digit.
func wildPLMN(name string) part { return network(name, "*") }

func network(name, wild string) part {
	return field(name, plmnSize, Network, func(v *value) {
		text := PLMN(v.Raw)
		filled := v.Raw[0] == v.Raw[1] && v.Raw[1] == v.Raw[2] && v.Raw[0] > 0x99 && !strings.HasPrefix(text, wild+wild+"*")
		if strings.Trim(text, "0F-") == "" || strings.HasPrefix(text, "000") || filled || wild == "" && text == "***-***" {
			return
		}
		v.Value, v.Text = text, text
		if wild == "" {
			text = strings.ReplaceAll(text, "*", "D")
		}
		v.checkDecimal(text)
	})
}

// addressSize is the room for a length, a type of number and 20 digits.
const addressSize = 12

// phoneNumber is a number whose length counts the bytes after it (TS 31.102 clause 4.4.2.3).
// Working cards give a greater length than the digits need.
func phoneNumber(name string) part {
	return address(name, addressSize-1, "byte", func(length int) int { return 2 * (length - 1) })
}

// smsAddress is a number whose length counts its digits (TS 23.040 clause 9.1.2.5).
func smsAddress(name string) part {
	return address(name, 2*(addressSize-2), "digit", func(length int) int { return length })
}

func address(name string, most int, unit string, digitsIn func(length int) int) part {
	const typeOfNumber, international, alphanumeric = 0x70, 0x10, 0x50
	return field(name, addressSize, Digits, func(v *value) {
		length, nibbles := int(v.Raw[0]), bcd.Dialling.Nibbles(v.Raw[2:])
		switch {
		case length == 0 || length == 0xFF:
			return
		case length > most:
			v.fault(BadLength, "a length of at most "+plural.Count(most, unit), fmt.Sprint(length))
			v.Text = bcd.Dialling.Digits(v.Raw[2:])
		case v.Raw[1]&typeOfNumber == alphanumeric:
			v.Text = fmt.Sprintf("%X", unpadded(v.Raw[2:]))
		default:
			// Some cards fill up with 00, within the length or beyond it.
			within := nibbles[:digitsIn(length)]
			if number, filler, _ := strings.Cut(within, "F"); number != "" && strings.Trim(filler, "0F") == "" {
				within = number
			}
			v.Text = v.checkFiller(within)
			if beyond, _, _ := strings.Cut(nibbles[len(v.Text):], "F"); strings.Trim(beyond, "0") != "" {
				v.fault(BadLength, "a length that covers the digits", fmt.Sprintf("a length of %d, and further digits after it", length))
			}
		}
		if v.Text != "" {
			v.Value = choose(v.Raw[1]&typeOfNumber == international, "+", "") + v.Text
		}
	}).personal()
}
