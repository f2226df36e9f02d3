package testcard

import "slices"

// The card's identities. The network code 001 01 is reserved for tests.
const (
	ICCID = "8900101234567890120"
	IMSI  = "001019876543210"
	// NAI is the permanent identity of a card without an IMSI.
	NAI = "meter4711@plant.example"
)

var (
	usimAID        = unhex("A0000000871002 FF FF FF FF 89 01 00 00 01")
	nonIMSIUSIMAID = unhex("A000000087100B FF FF FF FF 89 01 00 00 01")
	isimAID        = unhex("A0000000871004 FF FF FF FF 89 01 00 00 01")
)

// The initial contents of TS 31.122 clause 4.5.
var (
	initialLOCI = unhex("A1A2A3A4A5A6A7A8A9 0000")
	initialSMS  = [][]byte{
		unhex("A0A1A2 B0B1B2 A0A1A2 A0A1A2 FF A0A1A2A3A4A5A6"),
		unhex("B0B1B2 A0A1A2 A0A1A2 B0B1B2 FF B0B1B2B3B4B5B6"),
		unhex("B0B1B2 A0A1A2 B0B1B2 A0A1A2 FF C0C1C2C3C4C5C6"),
		unhex("A0A1A2 B0B1B2 B0B1B2 B0B1B2 FF D0D1D2D3D4D5D6"),
	}
	initialFDN = [][]byte{initialSMS[0][:10], initialSMS[1][:10], initialSMS[2][:10], initialSMS[3][:10]}
)

// The shapes of the record files that the procedures use.
const (
	smsLength, smsRecords   = 176, 6
	adnLength, adnRecords   = 28, 8
	fdnLength, fdnRecords   = 20, 5
	ccp2Length, ccp2Records = 15, 5
	iciLength, iciRecords   = 28, 5
	acmLength, acmRecords   = 3, 4
	eccLength               = 8
	dirLength               = 38

	sfiADN  = 0x01
	sfiIMSI = 0x07
	sfiCCP2 = 0x16
)

func (c *Card) createFiles() {
	c.usim.adf = c.usimFiles()
	if c.ISIM {
		c.applications[1].adf = isimFiles()
	}
	c.mf = c.rootFiles()
	c.spoilFiles()
	for _, app := range c.applications {
		app.adf.parent = c.mf
		app.adf.walk(func(f *file) { f.owner = app })
	}
	c.gsmMF = c.gsmFiles()
	if c.linkedFiles {
		c.link(c.mf.child(dfTelecom).child(efSMS), c.usim.adf.child(efSMS))
		c.link(c.mf.child(dfTelecom).child(0x6F3A), c.usim.adf.child(dfPhonebook).child(efADN))
		c.link(c.gsmMF.child(dfGSM).child(efLOCI), c.usim.adf.child(efLOCI))
	}
	if c.NonShareable {
		c.mf.child(dfExclusive).walk(func(f *file) { f.exclusive = true })
		c.usim.adf.child(efFDN).exclusive = true
	}
	c.walk(c.writeAttributes)
}

// walk visits every file of the UICC and its applications.
func (c *Card) walk(visit func(*file)) {
	c.mf.walk(visit)
	for _, app := range c.applications {
		app.adf.walk(visit)
	}
}

func (c *Card) link(alias, original *file) {
	alias.body = original.body
	if c.linkedLifeCycle {
		alias.deactivated = original.deactivated
	}
}

func (c *Card) rootFiles() *file {
	mf := newDirectory(masterFile,
		newRecords(efDIR, linear, 0x1E, access(always, needADM), dirLength, 3, c.directoryEntries()...).asDefining(),
		newTransparent(0x2F05, 0x05, access(always, needPIN), 6, []byte("ende")).inForm(c.rootRuleForm),
		newARR(efRootARR, 0x06),
		newTransparent(efICCID, 0x02, access(always, never), 10, swappedDigits(ICCID)).inForm(c.rootRuleForm).asDefining(),
		newDirectory(dfTelecom,
			newARR(efARR, noSFI),
			newRecords(0x6F3A, linear, noSFI, userData, adnLength, adnRecords),
			newRecords(efSMS, linear, noSFI, userData, smsLength, smsRecords),
		),
		c.issuerFiles(),
		newDirectory(dfExclusive, newTransparent(0x6F01, 0x01, access(always, always), 8, nil)),
	)
	if c.Release >= 12 {
		power := []byte{0x3C, 0x05, either[byte](c.Suspend, 0x02, 0x00), 0, 0}
		mf.add(newTransparent(0x2F08, 0x08, access(always, needADM), len(power), power).asDefining())
	}
	return mf
}

func (c *Card) directoryEntries() (entries [][]byte) {
	for _, app := range c.applications {
		label := object(0x50, []byte(app.label)...)
		switch {
		case c.has(DirectoryEntryWithoutLabel):
			label = nil
		case c.has(DirectoryEntryWithPath):
			label = append(label, object(0x51, 0x3F, 0x00, 0x7F, 0xF0)...)
		}
		entries = append(entries, template(0x61, object(0x4F, app.aid...), label))
	}
	return entries
}

// issuerFiles belong to no 3GPP application, so they may use every rule form.
func (c *Card) issuerFiles() *file {
	df := newDirectory(dfIssuer,
		newTransparent(0x6F01, 0x01, access(always, needADM), 600, nil).inForm(compact),
		newTransparent(0x6F02, 0x02, access(needPIN, never), 16, nil).inForm(compact),
		newTransparent(0x6F03, noSFI, access(needPINOrADM, needPINAndADM), all, nil).inForm(expanded),
		newRecords(0x6F04, linear, 0x04, rule{always, always, never, always, always}, 4, 3).inForm(expanded),
		newRecords(0x6F05, cyclic, 0x09, rule{always, needPIN, always, needPIN, needPIN}, 2, 3, []byte{0, 0}).inForm(expanded),
		newRecords(0x6F07, linear, noSFI, access(needPINAndADM, needPINOrADM), 255, 1),
		newDirectory(0x5F11, newTransparent(0x4F01, 0x01, access(never, always), 4, nil)).inForm(compact),
	).inForm(expanded)
	if c.BERTLV {
		df.add(newFile(efObjects, berTLV, 0x10, access(always, needPIN)))
	}
	return df
}

func (c *Card) usimFiles() *file {
	charge := access(needPIN, c.chargeCondition)
	meter := charge
	meter[increasing] = needPIN
	adf := newDirectory(c.adfID,
		newTransparent(0x6F05, 0x02, access(always, needPIN), 4, []byte("en")),
		newARR(efARR, 0x17),
		newTransparent(0x6F08, 0x08, userData, 33, []byte{0x07}),
		newTransparent(0x6F09, 0x09, userData, 33, []byte{0x07}),
		newTransparent(0x6F31, 0x12, issuerData, 1, []byte{0x05}),
		newTransparent(0x6F37, noSFI, charge, 3, []byte{0, 0, 0}),
		newTransparent(efUST, 0x04, issuerData, len(c.serviceTable()), c.serviceTable()).asDefining(),
		newRecords(efACM, cyclic, 0x1C, meter, acmLength, acmRecords, []byte{0, 0, 1}, []byte{0, 0, 2}, []byte{0, 0, 3}, []byte{0, 0, 4}),
		newRecords(efFDN, linear, noSFI, access(needPIN, needPIN2), fdnLength, fdnRecords, initialFDN...),
		newRecords(efSMS, linear, noSFI, userData, smsLength, smsRecords, initialSMS...),
		newRecords(0x6F40, linear, noSFI, userData, 18, 2, unhex("4F776EFF 07 91 5155 1032 54F6")),
		newTransparent(0x6F41, noSFI, charge, 5, unhex("FFFFFF0000")),
		newRecords(0x6F42, linear, noSFI, userData, 28, 1),
		newTransparent(0x6F43, noSFI, userData, 2, nil),
		newTransparent(efSPN, noSFI, access(always, c.issuerCondition), 17, []byte("\x00Test network")),
		newRecords(efCCP2, linear, sfiCCP2, userData, ccp2Length, ccp2Records,
			rising(0x10), rising(0x20), nil, rising(0xE0), rising(0xF0)),
		newTransparent(0x6F56, 0x05, access(needPIN, needPIN2), 1, []byte{0}).asDefining(),
		newTransparent(efACL, noSFI, access(needPIN, needPIN2), 300, []byte{0}),
		newTransparent(0x6F5B, 0x0F, userData, 6, unhex("F00000F00000")),
		newTransparent(0x6F5C, 0x10, issuerData, 3, nil),
		newTransparent(0x6F73, 0x0C, userData, 14, unhex("FFFFFFFF FFFFFF 00F110 0000 FF 01")),
		newTransparent(0x6F78, 0x06, issuerData, 2, []byte{0x00, 0x01}),
		newTransparent(efFPLMN, 0x0D, userData, 12, unhex("55AA0F 00F0FF 00F0FF 00F0FF")),
		newTransparent(efLOCI, 0x0B, userData, len(initialLOCI), initialLOCI),
		newRecords(efICI, cyclic, 0x14, userData, iciLength, iciRecords, repeated(1, iciLength),
			repeated(2, iciLength), repeated(3, iciLength), repeated(4, iciLength), repeated(5, iciLength)),
		newRecords(0x6F82, cyclic, noSFI, meter, 3, 1, []byte{0, 0, 0}),
		newTransparent(efAD, 0x03, access(always, needADM), 4, []byte{0, 0, 0, either[byte](c.NonIMSI, 0, 2)}).asDefining(),
		newRecords(efECC, linear, 0x01, access(always, needADM), eccLength, 2, unhex("21F2FF5445535400"), unhex("FFFFFFFFFFFFFF00")),
		newTransparent(0x6FC4, noSFI, userData, 46, nil),
		newTransparent(0x6FE3, 0x1E, userData, 18, nil),
		newRecords(0x6FE4, linear, 0x18, userData, 54, 1),
		newDirectory(dfPhonebook,
			newRecords(0x4F30, linear, noSFI, issuerData, 12, 1, template(0xA8, object(0xC0, 0x4F, 0x3A, sfiADN))).asDefining(),
			newRecords(efADN, linear, sfiADN, userData, adnLength, adnRecords, initialSMS...),
		),
	)
	if !c.NonIMSI {
		adf.add(imsiFile())
	}
	if c.GSMAccess {
		adf.add(newDirectory(dfGSMAccess,
			newTransparent(0x4F20, 0x01, userData, 9, nil), newTransparent(0x4F52, 0x02, userData, 9, nil)))
	}
	if c.Release >= 15 {
		adf.add(c.fiveGFiles())
	}
	return adf
}

func (c *Card) fiveGFiles() *file {
	df := newDirectory(df5GS,
		newTransparent(0x4F01, 0x01, userData, 20, nil),
		newTransparent(0x4F02, 0x02, userData, 20, nil),
		newRecords(0x4F03, linear, 0x03, userData, 57, 1),
		newRecords(0x4F04, linear, 0x04, userData, 57, 1),
		newTransparent(0x4F05, 0x05, userData, 68, nil),
	)
	if c.Privacy != NoPrivacy {
		df.add(newTransparent(0x4F0A, 0x0A, issuerData, 4, routingIndicator).asDefining())
	}
	if c.Privacy == ByTerminal {
		df.add(newTransparent(0x4F07, 0x07, issuerData, 4, object(0xA0, 0, 0)).asDefining())
	}
	if c.NonIMSI {
		df.add(naiFile())
	}
	if c.hasURSP() {
		df.add(newFile(0x4F0B, berTLV, 0x0B, issuerData))
	}
	return df
}

func imsiFile() *file {
	return newTransparent(efIMSI, sfiIMSI, issuerData, 9, encodeIMSI(IMSI)).asDefining()
}

func naiFile() *file {
	return newTransparent(efSUPINAI, 0x09, issuerData, 32, object(0x80, []byte(NAI)...)).asDefining()
}

func (c *Card) hasURSP() bool { return c.BERTLV && c.Release >= 16 }

func isimFiles() *file {
	const domain = "ims.mnc001.mcc001.3gppnetwork.org"
	text := func(s string) []byte { return object(0x80, []byte(s)...) }
	return newDirectory(0,
		newTransparent(0x6F02, 0x02, issuerData, 64, text(IMSI+"@"+domain)),
		newTransparent(0x6F03, 0x05, issuerData, 48, text(domain)),
		newRecords(0x6F04, linear, 0x04, issuerData, 64, 2, text("sip:"+IMSI+"@"+domain)),
		newARR(efARR, 0x06),
		newTransparent(0x6F07, 0x07, issuerData, 2, []byte{0, 0}).asDefining(),
		newTransparent(efAD, 0x03, access(always, needADM), 3, []byte{0, 0, 0}).asDefining(),
	)
}

// serviceTable is EF_UST: exactly the services whose files exist.
func (c *Card) serviceTable() []byte {
	table := make([]byte, either(c.Release >= 15, 17, 11))
	offer := func(available bool, services ...int) {
		for _, n := range services {
			if available {
				table[(n-1)/8] |= 1 << ((n - 1) % 8)
			}
		}
	}
	offer(true, 1, 2, 9, 10, 12, 13, 14, 19, 21, 28, 33, 34, 35, 85)
	offer(c.GSMAccess, 27)
	offer(c.GSMContext, 38)
	offer(c.Release >= 15, 122, 123)
	offer(c.Privacy != NoPrivacy, 124)
	offer(c.Privacy >= NullScheme, 125)
	offer(c.NonIMSI, 130)
	offer(c.hasURSP(), 132)
	return table
}

// encodeIMSI codes 15 digits as EF_IMSI holds them; 9 is type and parity.
func encodeIMSI(digits string) []byte { return slices.Concat([]byte{8}, swappedDigits("9"+digits)) }

func rising(first byte) []byte {
	b := make([]byte, ccp2Length)
	for i := range b {
		b[i] = first + byte(i)
	}
	return b
}
