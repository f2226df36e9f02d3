package testcard

import "slices"

// Fault is one way in which a card breaks the standards.
type Fault uint8

// The faults. Each is named for what the card does wrong.
const (
	NoFault Fault = iota

	// The ATR and PPS.

	OneVoltageClass
	VoltageClassGap
	NoClockStop
	NoGlobalBytes
	HistoricalBytesOutOfOrder
	CharacterWaitingTooLong
	ColdResetInSpecificMode
	RequiredSpeedDeclined

	// T=0.

	OveraskAnsweredWithSuccess
	RestNotAnnounced
	ResponseNotAnnounced
	UpdateAnnouncesData
	ResponseOutlivesNextCommand

	// Status words.

	UnlistedStatus
	AccessDeniedMisreported
	NoCurrentEFMisreported
	FileNotFoundMisreported

	// The FCP.

	FCPOutOfOrder
	FCPWithoutLifeCycle
	FCPOfOtherFile
	FCPWithoutPINStatus
	SizeNotProductOfRecords
	MinimumClockTooHigh

	// The files of the USIM and the MF.

	MandatoryFileMissing
	ServiceFileMissing
	WrongStructure
	FileTooSmall
	WrongSFI
	MandatorySFIMissing
	ForbiddenSFI
	WrongAccessCondition
	RuleNotReferenced
	IMSIBesideNAI
	NAIBesideIMSI
	DirectoryEntryWithoutLabel
	DirectoryEntryWithPath

	// Selection and application sessions.

	SelectKeepsPointer
	DirectorySelectKeepsEF
	SelectReturnsUnwantedFCP
	CurrentADFNotSelectable
	TerminationIgnored
	StatusAlwaysShowsMF
	StatusNamesOtherApplication
	SFINotUsable
	SFIKeepsPointer
	GSMAfterUSIM
	USIMAfterGSM

	// Contents and pointers.

	BinaryUpdateLost
	OffsetWraps
	RecordUpdateLost
	PartialRecordAccepted
	LinearFileWraps
	CyclicFileDoesNotWrap
	CyclicFileDoesNotRotate
	CyclicUpdateInAnyMode
	FailureLosesPointer
	AbsoluteModeMovesPointer
	SearchMissesFirstRecord
	SearchAlwaysAscends
	SearchPointsAtLastHit
	NoMatchIsAnError
	IncreaseAddsToOldest
	IncreaseOverflows
	IncreaseOmitsAddend

	// BER-TLV files.

	ObjectCorrupted
	ObjectNotDeleted
	IncompleteObjectAcknowledged
	NextBlockAfterEndMisreported
	HeldObjectShared

	// Access rights and life cycle.

	ReadNeedsNoRight
	UpdateNeedsNoRight
	IncreaseNeedsNoRight
	DeactivateNeedsNoRight
	DeactivatedFileUsable
	DeactivatedSelectsQuietly
	LifeCycleNotShown
	ActivateDoesNothing
	UniversalPINAlwaysCounts
	UsageQualifierMissing
	UsageQualifierInvalid

	// PINs.

	PINSurvivesReset
	ResetRestoresCounter
	WrongPINNotCounted
	RightPINKeepsCounter
	AnyPINAccepted
	BlockedPINAccepted
	DisabledPINVerifies
	DisabledPINChanges
	DisabledPINStillNeeded
	DisabledPINShownEnabled
	ChangeKeepsOldPIN
	DisableTwice
	EnableTwice
	UnblockDoesNotVerify
	WrongUnblockCodeNotCounted
	BlockedUnblockCodeAccepted

	// Logical channels.

	ClosedChannelWorks
	BasicChannelCloses
	OpenChannelAssignedAgain
	ChannelInheritsNothing
	ChannelInheritsFromBasic
	OpensFromNonShareable
	NonShareableFileShared
	ChannelsSharePointer

	// AUTHENTICATE and GET IDENTITY.

	AuthenticateAnywhere
	AuthenticateWithoutPIN
	WrongMACAccepted
	WrongMACMisreported
	ReplayAccepted
	GSMContextNotOffered
	KcMissing
	WrongRES
	WrongAUTS
	IdentityAnywhere
	IdentityWithoutPIN
	IdentityWithoutService
	SUCIRepeats
	SUCIOfOtherSubscriber

	// FaultCount is one more than the last fault.
	FaultCount
)

// spoilFiles builds the faults of personalisation into the file system.
func (c *Card) spoilFiles() {
	adf := c.usim.adf
	switch c.fault {
	case MandatoryFileMissing:
		adf.remove(0x6F78)
	case ServiceFileMissing:
		adf.remove(0x6F40)
	case WrongStructure:
		adf.child(0x6F42).structure = cyclic
	case FileTooSmall:
		adf.child(0x6F08).data = padded(nil, 32)
	case WrongSFI:
		adf.child(0x6F73).sfi = 0x1B
	case MandatorySFIMissing:
		adf.child(0x6F73).sfi = noSFI
	case ForbiddenSFI:
		adf.child(0x6F43).sfi = 0x1B
	case WrongAccessCondition:
		adf.child(0x6F08).rule[reading] = always
	case RuleNotReferenced:
		adf.child(0x6F08).form = expanded
	case IMSIBesideNAI:
		adf.add(imsiFile())
	case NAIBesideIMSI:
		adf.child(df5GS).add(naiFile())
	}
}

// spoilFCP builds a fault into the objects of an FCP.
func (c *Card) spoilFCP(f *file, objects [][]byte) [][]byte {
	const descriptor, names, lifeCycle, pinStatus = 0, 1, 3, 5
	switch {
	case c.has(FCPOutOfOrder) && f.id == efLOCI:
		objects[descriptor], objects[names] = objects[names], objects[descriptor]
	case c.has(FCPWithoutLifeCycle) && f.id == efLOCI:
		return slices.Delete(objects, lifeCycle, lifeCycle+1)
	case c.has(FCPOfOtherFile) && f.id == efLOCI:
		objects[names] = object(0x83, twoBytes(efLOCI+1)...)
	case c.has(FCPWithoutPINStatus) && f.id == dfTelecom:
		return slices.Delete(objects, pinStatus, pinStatus+1)
	}
	return objects
}
