package redact

import (
	"strings"
	"sync"
)

// Category is a kind of data that is replaced.
type Category uint8

// The categories.
const (
	harmless Category = iota
	ICCID
	Subscriber
	MSISDN
	PINs
	Authentication
	Keys
	Location
	Messages
	PhoneBook
	IMS
	Toolkit
	EUICC
	OtherFiles
	Proprietary
	UnknownCommands
	Damaged
	categoryCount
)

func (c Category) String() string {
	return [categoryCount]string{
		ICCID: "ICCID", Subscriber: "IMSI, SUPI and SUCI", MSISDN: "MSISDN", PINs: "PINs and unblock codes",
		Authentication: "authentication data", Keys: "keys and security contexts",
		Location: "location and temporary identities", Messages: "messages",
		PhoneBook: "phone book and call records", IMS: "IMS identities",
		Toolkit: "toolkit and OTA payloads, IMEI", OtherFiles: "other files not known to be harmless",
		Proprietary: "proprietary parts of FCPs", UnknownCommands: "other commands",
		EUICC: "an eUICC's calls (EID, ICCIDs)", Damaged: "damaged frames",
	}[c]
}

// Tally counts, by category, the exchanges in which something was replaced.
type Tally [categoryCount]int

// filesByCategory names files as the file table does. The harmless ones hold the
// issuer's configuration, which is the same on many cards. Every other file is
// replaced, listed or not; the other lists only name it in the summary.
var filesByCategory = [categoryCount]string{
	harmless: `DIR PL LI LP ARR UMPC ENV-CLASSES PBR AD Phase UST EST SST IST MST VST PST MExE-ST 5G_PROSE_ST
		ACC ECC HPPLMN THRESHOLD GID1 GID2 SPN SPNI SPDI PNN PNNI OPL OPL5G CNL
		PLMNsel PLMNwAcT OPLMNwAcT HPLMNwAcT EHPLMN EHPLMNPI FPLMN LRPLMNSI
		ACM ACMmax PUCT ICT OCT CBMI CBMID CBMIR eMLPP AAeM CCP CCP2 ECCP InvScan UFC NASCONFIG PWS SCCmax
		3GPPPSDATAOFF FromPreferred UAC_AIC SUCI_Calc_Info SUCI_Calc_Info_USIM Routing_Indicator 5GSEDRX 5GNSWO_CONF MCHPPLMN
		KAUSF_DERIVATION eAKA IMSDCI WEHPLMNPI WHPI HPLMNDAI`,
	ICCID:      `ICCID`,
	Subscriber: `IMSI SUPI_NAI`,
	MSISDN:     `MSISDN`,
	Keys: `Keys KeysPS Kc KcGPRS START-HFN EPSNSC 5GS3GPPNSC 5GSN3GPPNSC 5GAUTHKEYS Hiddenkey DCK
		GBABP GBANL MSK MUK WRI`,
	Location: `LOCI PSLOCI LOCIGPRS EPSLOCI 5GS3GPPLOCI 5GSN3GPPLOCI NETPAR BCCH CPBCCH Pseudo WLRPLMN`,
	Messages: `SMS SMSP SMSS SMSR MMSN MML MMDF MWIS EXT8`,
	PhoneBook: `ADN FDN SDN BDN LND ICI OCI MBDN MBI CFIS EXT1 EXT2 EXT3 EXT4 EXT5 EXT6 EXT7 IAP PBC GRP AAS GAS
		ANR SNE CCP1 UID EMAIL PURI PSC CC PUID CMI ICE_DN ICE_FF FDNURI BDNURI SDNURI`,
	IMS: `IMPI IMPU DOMAIN P-CSCF PSISMSC IMSConfigData XCAPConfigData MuDMiDConfigData WebRTCURI`,
}

var categoryByName = sync.OnceValue(func() map[string]Category {
	index := map[string]Category{}
	for category, names := range filesByCategory {
		for name := range strings.FieldsSeq(names) {
			index["EF."+name] = Category(category)
		}
	}
	return index
})
