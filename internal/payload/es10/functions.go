package es10

import (
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Function is an ES10 function, by the tag of its request and of its answer.
type Function tlv.Tag

// The functions that are told apart outside their table.
const (
	// Unnamed stands for a call that is masked, or whose first block the log lacks.
	Unnamed Function = 0

	PrepareDownload       Function = 0xBF21
	ListNotification      Function = 0xBF28
	RetrieveNotifications Function = 0xBF2B
	GetProfilesInfo       Function = 0xBF2D
	GetChallenge          Function = 0xBF2E
	RemoveNotification    Function = 0xBF30
	EnableProfile         Function = 0xBF31
	DisableProfile        Function = 0xBF32
	DeleteProfile         Function = 0xBF33
	LoadPackage           Function = 0xBF36
	AuthenticateServer    Function = 0xBF38
	CancelSession         Function = 0xBF41
	ImmediateEnable       Function = 0xBF5A
)

type function struct {
	name string
	// deed is what a function that changes the eUICC's profiles asks for, and done is the same afterwards.
	deed, done string
	// switches: another profile may be active afterwards.
	switches bool
	// result reads the inside of the answer; nil if the function has no error to give.
	result func(answer []byte) Result
	// explain adds the fields of request and answer, and returns what the call is about.
	explain func(f *fields, request, answer []byte) string
}

const undefinedError = 127

var (
	profileErrors = codes{
		1: "profile not found", 2: "profile in the wrong state", 3: "disallowed by policy", 4: "wrong profile re-enabled",
		5: "toolkit busy", 6: "disallowed by an enterprise rule", 7: "command error",
	}
	resetErrors    = codes{5: "toolkit busy"}
	downloadErrors = codes{
		1: "invalid certificate", 2: "invalid signature", 3: "unsupported curve", 4: "no session", 5: "invalid transaction id",
	}
	serverErrors = codes{
		1: "invalid certificate", 2: "invalid signature", 3: "unsupported curve", 4: "no session", 5: "invalid OID",
		6: "challenge mismatch", 7: "unknown CI key",
	}
	listErrors      = codes{1: "incorrect input"}
	revokedErrors   = codes{1: "invalid signature", 2: "invalid format", 3: "not enough memory", 4: "verification key not found"}
	rollbackErrors  = codes{1: "rollback not allowed", 5: "toolkit busy", 7: "command error"}
	immediateErrors = codes{1: "immediate enabling not available", 4: "no session", 5: "toolkit busy"}
	nicknameErrors  = codes{1: "profile not found"}
	iotErrors       = codes{5: "toolkit busy"}
)

var functions = map[Function]function{
	0xBF20:                {name: "GetEuiccInfo1", explain: explainInfo},
	PrepareDownload:       {name: "PrepareDownload", result: downloadErrors.choice, explain: explainPreparation},
	0xBF22:                {name: "GetEuiccInfo2", explain: explainInfo},
	ListNotification:      {name: "ListNotification", result: codes{}.choice, explain: explainNotifications},
	0xBF29:                {name: "SetNickname", result: nicknameErrors.status, explain: explainTarget},
	RetrieveNotifications: {name: "RetrieveNotificationsList", result: unlessIdle(codes{}.choice, "none waiting"), explain: explainNotifications},
	GetProfilesInfo:       {name: "GetProfilesInfo", result: listErrors.choice, explain: explainProfiles},
	GetChallenge:          {name: "GetEuiccChallenge"},
	RemoveNotification:    {name: "RemoveNotificationFromList", result: unlessIdle(codes{}.status, nothingToDelete), explain: explainRemoval},
	EnableProfile: {
		name: "EnableProfile", deed: "enable a profile", done: "a profile was enabled", switches: true,
		result: profileErrors.status, explain: explainTarget,
	},
	DisableProfile: {
		name: "DisableProfile", deed: "disable a profile", done: "a profile was disabled", switches: true,
		result: profileErrors.status, explain: explainTarget,
	},
	DeleteProfile: {
		name: "DeleteProfile", deed: "delete a profile", done: "a profile was deleted",
		result: profileErrors.status, explain: explainTarget,
	},
	0xBF34:             memoryReset,
	0xBF35:             {name: "LoadCRL", result: revokedErrors.choice},
	LoadPackage:        {name: "LoadBoundProfilePackage"},
	AuthenticateServer: {name: "AuthenticateServer", result: serverErrors.choice, explain: explainServer},
	0xBF3C:             {name: "GetEuiccConfiguredAddresses", explain: explainAddresses},
	0xBF3E:             {name: "GetEID", explain: explainEID},
	0xBF3F:             {name: "SetDefaultDpAddress", result: codes{}.status, explain: explainNewAddress},
	CancelSession:      {name: "CancelSession", result: downloadErrors.choice, explain: explainCancellation},
	0xBF43:             {name: "GetRAT"},

	// SGP.32, for IoT devices.
	0xBF51: {
		name: "LoadEuiccPackage", deed: "carry out an eIM's package", done: "an eIM's package was carried out", switches: true,
		result: eimPackageResult, explain: explainEIMPackage,
	},
	0xBF55: {name: "GetEimConfigurationData"},
	0xBF56: {name: "GetCerts", result: codes{}.choice},
	0xBF57: {name: "AddInitialEim", result: codes{}.choice},
	0xBF58: {
		name: "ProfileRollback", deed: "roll back to the last profile", done: "the last profile was enabled again", switches: true,
		result: rollbackErrors.status,
	},
	0xBF59: {name: "ConfigureImmediateProfileEnabling", result: codes{1: "not enough memory"}.status},
	ImmediateEnable: {
		name: "ImmediateEnable", deed: "enable the new profile", done: "the new profile was enabled", switches: true,
		result: immediateErrors.status,
	},
	0xBF5B: {
		name: "EnableEmergencyProfile", deed: "enable the emergency profile", done: "the emergency profile was enabled", switches: true,
		result: iotErrors.status,
	},
	0xBF5C: {
		name: "DisableEmergencyProfile", deed: "disable the emergency profile", done: "the emergency profile was disabled", switches: true,
		result: iotErrors.status,
	},
	0xBF5D: {
		name: "ExecuteFallbackMechanism", deed: "enable the fallback profile", done: "the fallback profile was enabled", switches: true,
		result: iotErrors.status,
	},
	0xBF5E: {
		name: "ReturnFromFallback", deed: "leave the fallback profile", done: "the fallback profile was left", switches: true,
		result: iotErrors.status,
	},
	0xBF5F: {name: "GetConnectivityParameters"},
	0xBF64: memoryReset,
	0xBF65: {name: "SetDefaultDpAddress", result: codes{}.status, explain: explainNewAddress},
}

const nothingToDelete = "nothing to delete"

var memoryReset = function{
	name: "EuiccMemoryReset", deed: "reset its memory", done: "the eUICC's memory was reset", switches: true,
	result: unlessIdle(resetErrors.status, nothingToDelete), explain: explainReset,
}

// functionOf returns the known function whose request or answer the data starts, or Unnamed.
func functionOf(data []byte) Function {
	if len(data) < 2 || data[0] != tagLead {
		return Unnamed
	}
	f := Function(data[0])<<8 | Function(data[1])
	if tlv.Tag(f) == tagInstallation {
		return LoadPackage
	}
	if _, known := functions[f]; !known {
		return Unnamed
	}
	return f
}

func (f Function) String() string { return functions[f].name }

// Deed words a function that changes the eUICC's profiles, as in "enable a profile" and "a profile was
// enabled". Both are empty for a query, and for the steps of a download.
func (f Function) Deed() (asked, done string) { return functions[f].deed, functions[f].done }

// Switches reports a function after which another profile may be active.
func (f Function) Switches() bool { return functions[f].switches }
