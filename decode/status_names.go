package decode

// The status words of TS 102 221 clause 10.2.1 and TS 31.102 clause 7.3.1 that
// carry no number in SW2.
const (
	SWSuccess     Status = 0x9000
	SWToolkitBusy Status = 0x9300

	SWWarning               Status = 0x6200 // with no further information
	SWDataCorrupted         Status = 0x6281
	SWEndReached            Status = 0x6282 // of the file or record, or of a search without a match
	SWFileInvalidated       Status = 0x6283
	SWFileTerminated        Status = 0x6285
	SWMoreData              Status = 0x62F1
	SWMoreDataProactive     Status = 0x62F2
	SWResponseAvailable     Status = 0x62F3
	SWNoTriesLeft           Status = 0x63C0
	SWDataExpected          Status = 0x63F1
	SWDataExpectedProactive Status = 0x63F2

	SWExecutionError Status = 0x6400
	SWMemoryChanged  Status = 0x6500
	SWMemoryProblem  Status = 0x6581

	SWWrongLength                 Status = 0x6700
	SWClassFunctionNotSupported   Status = 0x6800
	SWChannelNotSupported         Status = 0x6881
	SWSecureMessagingNotSupported Status = 0x6882
	SWNotAllowed                  Status = 0x6900
	SWWrongStructure              Status = 0x6981
	SWSecurityNotSatisfied        Status = 0x6982
	SWBlocked                     Status = 0x6983
	SWDataInvalidated             Status = 0x6984
	SWConditionsNotSatisfied      Status = 0x6985
	SWNoEFSelected                Status = 0x6986
	SWSecureChannelNotSatisfied   Status = 0x6989
	SWAppletSelectionFailed       Status = 0x6999 // Java Card
	SWWrongData                   Status = 0x6A80
	SWFunctionNotSupported        Status = 0x6A81
	SWFileNotFound                Status = 0x6A82
	SWRecordNotFound              Status = 0x6A83
	SWNoSpace                     Status = 0x6A84
	SWIncorrectP1P2               Status = 0x6A86
	SWLcInconsistent              Status = 0x6A87
	SWDataNotFound                Status = 0x6A88
	SWWrongParameters             Status = 0x6B00
	SWUnknownInstruction          Status = 0x6D00
	SWUnknownClass                Status = 0x6E00
	SWTechnicalProblem            Status = 0x6F00

	SWMaximumReached      Status = 0x9850
	SWWrongMAC            Status = 0x9862
	SWSessionExpired      Status = 0x9863
	SWContextNotSupported Status = 0x9864
	SWKeyFreshnessFailure Status = 0x9865
	SWNoSpaceForKey       Status = 0x9866
	SWNoSpaceForUserKey   Status = 0x9867
)

// The status words that only a 2G SIM gives (TS 51.011 clause 9.4).
const (
	SWGSMMemoryProblem        Status = 0x9240
	SWGSMNoEFSelected         Status = 0x9400
	SWGSMOutOfRange           Status = 0x9402
	SWGSMNotFound             Status = 0x9404
	SWGSMWrongStructure       Status = 0x9408
	SWGSMNoPIN                Status = 0x9802
	SWGSMAccessDenied         Status = 0x9804
	SWGSMPINStateConflict     Status = 0x9808
	SWGSMInvalidationConflict Status = 0x9810
	SWGSMBlocked              Status = 0x9840
)
