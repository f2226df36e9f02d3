package testcard

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// KeysFile is the text of a --keys file for the card.
func (f Features) KeysFile() string {
	text := fmt.Sprintf("algorithm: %s\nk: \"%X\"\n", f.Algorithm, subscriberKey)
	switch f.Algorithm {
	case aka.Milenage:
		text += fmt.Sprintf("opc: \"%X\"\n", operatorKey[:16])
	case aka.TUAK:
		text += fmt.Sprintf("topc: \"%X\"\n", operatorKey)
	}
	return text + fmt.Sprintf("suci:\n  - id: %d\n    private_key: \"%X\"\n", homeNetworkKeyID, homeNetworkKey[:])
}

// CardFile is the text of a --card file that declares the card truly.
func (f Features) CardFile() string {
	text := fmt.Sprintf("release: %d\noptions:\n", f.Release)
	declare := func(mnemonic string, supported bool) { text += fmt.Sprintf("  %s: %t\n", mnemonic, supported) }
	declare("O_TYPE_1", !f.Type2)
	declare("O_TYPE_2", f.Type2)
	declare("O_T0", true)
	declare("O_T1", f.T1)
	declare("O_MONO_APP", !f.ISIM)
	declare("O_MULTI_APP", f.ISIM)
	declare("O_SINGLE_VER", !f.MultiVerification)
	declare("O_MULTI_VER", f.MultiVerification)
	declare("O_LOG_CHANS", f.Channels > 1)
	declare("O_LOG_CHANS_34", f.Channels > 2)
	declare("O_SHAREABLE", true)
	declare("O_NON_SHAREABLE", f.NonShareable)
	declare("O_GET_CHALLENGE", f.GetChallenge)
	declare("O_BER_TLV_FILES", f.BERTLV)
	declare("O_GET_IDENTITY_SUCI", f.Privacy >= NullScheme)
	declare("O_NON_IMSI_SUPI", f.NonIMSI)
	return text
}
