package content

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/internal/payload/sms"
	"github.com/tracecheck/tracecheck/internal/plural"
)

func messageFiles() codings {
	const absent = "parameter indicators"
	centre := phoneNumber("service centre")
	centre.marks = 0 // it is the operator's
	broadcasts := repeat(number("identifier", 2))
	// The bearer and the gateway may hold a login and a password (TS 23.140).
	mmsConnection := objects(tag(0xAB, objects(tag(0x80, mmsImplementation()).required(), tag(0x81, text("relay").unjudged()),
		tag(0x82, octets("bearer", rest).personal().secret()).many(), tag(0x83, octets("gateway", rest).personal().secret()),
		tag(0x84, octets("authentication", rest)), tag(0x85, octets("user", rest).personal())).named("set")).many())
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
		"EF.SMS": usim("4.2.25", seq(
			numeric("status", 1, messageStatus).bits(0x1F),
			counted(field("service centre", rest, Digits, func(v *value) { v.Value = sms.Number(v.Raw) })),
			field("message", rest, Words, func(v *value) {
				v.Value = fmt.Sprintf("%X", unpadded(v.Raw))
				if message, ok := sms.Read(v.Raw); ok {
					v.Value = message.Describe().Summary
				}
			}),
		).byFirst().says("{status}", ": {message}").personal().volatile()),
		"EF.SMSS": usim("4.2.28", seq(number("last message reference", 1), flag("memory", 0x01, "full", "available").evenFF()).volatile()),
		"EF.SMSR": usim("4.2.32", seq(pointer("message", "EF.SMS"), padded("status report").personal()).byFirst().volatile()),

		"EF.CBMI":  usim("4.2.14", broadcasts),
		"EF.CBMID": usim("4.2.20", broadcasts),
		"EF.CBMIR": usim("4.2.22", repeat(group("range", number("from", 2), number("to", 2).evenFF()).byFirst().says("{from} to {to}"))),

		"EF.MMSN": usim("4.2.67", seq(
			overlay(flag("state", 0x01, "", "used"), flag("notification", 0x02, "not read", "read"),
				enum("message", names{0: "not retrieved", 1: "retrieved", 2: "rejected", 3: "forwarded"}).bits(0x0C)),
			rfu(1), mmsImplementation(), padded("data").personal(), pointer("extension", "EF.EXT8"),
		).byFirst().says("notification {notification}", ", message {message}").volatile()),
		"EF.EXT8": usim("4.2.68", seq(flag("type", 0x02, "", "further data"), filling(counted(octets("data", rest))).personal(),
			pointer("extension", "EF.EXT8")).byFirst().volatile()),
		"EF.MMSICP": usim("4.2.69", mmsConnection),
		"EF.MMSUP": usim("4.2.70", objects(tag(0x80, mmsImplementation()).required(), tag(0x81, alpha("profile", rest)),
			tag(0x82, octets("preferences", rest)))),
		"EF.MMSUCP": usim("4.2.71", mmsConnection),
		"EF.MML": usim("4.6.3.1", anyObject(objects(tag(0x80, mmsImplementation()), tag(0x81, octets("file", rest)), tag(0x82, octets("tag", rest)),
			tag(0x83, quantity("size", rest, "byte")), tag(0x84, octets("status", 2)), tag(0x85, alpha("name", rest))).named("message")).personal().volatile()),
		"EF.MMDF": usim("4.6.3.2", anyObject(octets("message", rest)).personal().volatile()),
	}
}

func mmsImplementation() part { return flags("implementation", "WAP", "M-IMAP", "SIP") }

// messageStatus is empty for a free record.
func messageStatus(v *value) string {
	const sent = 5
	if v.Number&7 == sent {
		return [4]string{"sent", "sent, report awaited", "sent, report not stored", "sent, report stored"}[v.Number>>3]
	}
	return names{1: "read", 3: "unread", 7: "to be sent"}[v.Number&7]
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
