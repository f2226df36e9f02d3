// Package content puts the contents of elementary files into words.
package content

import "github.com/tracecheck/tracecheck/internal/view/outline"

// decoder reads a transparent file from its start, or one record. The data is
// neither empty nor blank, but may be cut short or be anything at all.
type decoder func(data []byte) outline.Outline

var decoders = map[string]decoder{
	"EF.ICCID": cardNumber,
	"EF.DIR":   application,
	"EF.ARR":   accessRecord,
	"EF.PL":    languages,
	"EF.LI":    languages,

	"EF.IMSI":   subscriber,
	"EF.AD":     administrativeData,
	"EF.ACC":    accessClasses,
	"EF.Keys":   keySet,
	"EF.KeysPS": keySet,
	"EF.UST":    usimServices,
	"EF.EST":    enabledServices,
	"EF.IST":    isimServices,

	"EF.SPN":       providerName,
	"EF.SPDI":      providerNetworks,
	"EF.PNN":       networkNames,
	"EF.OPL":       operatorEntry(2),
	"EF.OPL5G":     operatorEntry(3),
	"EF.PLMNwAcT":  plmnList(plmnSize + 2),
	"EF.OPLMNwAcT": plmnList(plmnSize + 2),
	"EF.HPLMNwAcT": plmnList(plmnSize + 2),
	"EF.PLMNsel":   plmnList(plmnSize),
	"EF.FPLMN":     plmnList(plmnSize),
	"EF.EHPLMN":    plmnList(plmnSize),

	"EF.LOCI":         circuitLocation.decode,
	"EF.PSLOCI":       packetLocation.decode,
	"EF.LOCIGPRS":     packetLocation.decode,
	"EF.EPSLOCI":      epsLocation.decode,
	"EF.5GS3GPPLOCI":  fiveGLocation.decode,
	"EF.5GSN3GPPLOCI": fiveGLocation.decode,

	"EF.ECC":    emergencyCode,
	"EF.MSISDN": diallingNumber,
	"EF.MBDN":   diallingNumber,
	"EF.SDN":    diallingNumber,
	"EF.FDN":    diallingNumber,
	"EF.ADN":    diallingNumber,
	"EF.AAS":    alphaField,
	"EF.GAS":    alphaField,
	"EF.SMSP":   smsParameters,

	"EF.SUCI_Calc_Info":      suciParameters,
	"EF.SUCI_Calc_Info_USIM": suciParameters,
	"EF.Routing_Indicator":   routingIndicator,
	"EF.SUPI_NAI":            textIdentity,

	"EF.IMPI":     textIdentity,
	"EF.IMPU":     textIdentity,
	"EF.DOMAIN":   textIdentity,
	"EF.P-CSCF":   serverAddress,
	"EF.ePDGId":   serverAddress,
	"EF.ePDGIdEm": serverAddress,
}

// Decode describes one record of a file, or a transparent file from its first
// byte on. The file is named as in the file table: "EF.IMSI". The result is
// zero where the coding is not known or the data does not follow it.
func Decode(name string, data []byte) outline.Outline {
	decode := decoders[name]
	switch {
	case len(data) == 0:
	case blank(data) && !serviceTables[name]:
		return outline.Outline{Summary: Empty}
	case decode != nil:
		return decode(data)
	}
	return outline.Outline{}
}

// DecodeGSM is Decode for a file under DF.GSM, where EF.ECC has another layout.
func DecodeGSM(name string, data []byte) outline.Outline {
	if name == "EF.ECC" && !blank(data) {
		return gsmEmergencyCodes(data)
	}
	return Decode(name, data)
}
