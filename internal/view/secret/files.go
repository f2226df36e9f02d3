package secret

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/aka"
)

// File is what a trace shows of a file's identity. The zero value is a file
// of which nothing is known.
type File struct {
	Name string  // in the file table; empty if it is not listed or not located
	ID   fcp.FID // 0 if it is not known
	// Located reports that the directory which holds the file is known.
	Located bool
}

// keyFiles gives, for each standard file that holds keys, how many bytes at its
// start are not secret: the key set identifier, with what comes before it.
var keyFiles = map[string]int{
	"EF.Keys": 1, "EF.KeysPS": 1, "EF.Kc": 0, "EF.KcGPRS": 0,
	"EF.EPSNSC": 5, "EF.5GS3GPPNSC": 5, "EF.5GSN3GPPNSC": 5, "EF.5GAUTHKEYS": 0,
	"EF.Hiddenkey": 0, "EF.DCK": 0, "EF.WRI": 0,
}

// keyFileIDs are the identifiers of keyFiles, in whatever directory.
var keyFileIDs = []fcp.FID{
	0x6F08, 0x6F09, 0x4F20, 0x6F20, 0x4F52, 0x6F52, 0x6FE4, 0x4F03, 0x4F04, 0x4F05, 0x6FC3, 0x6F2C, 0x4F46,
}

// filesWithSecrets have a password or a group's key among their settings. Most of their identifiers
// also belong to harmless files, so they are masked only where they are known by name.
var filesWithSecrets = []string{"EF.NCP-IP", "EF.XCAPConfigData", "EF.PROSE_POLICY", "EF.PROSE_RELAY_DISCOVERY", "EF.MMSICP", "EF.MMSUCP"}

// mmsFileIDs are those of filesWithSecrets that no other file has, in whatever directory.
var mmsFileIDs = []fcp.FID{0x6FD0, 0x6FD2}

// vendorFileIDs hold K, OP, OPc, PINs or OTA keys on programmable cards.
var vendorFileIDs = []fcp.FID{
	0x0001, 0x0011, 0x0100, 0x00F7, 0x00FF, // 2G key files; sysmoUSIM-SJS1
	0x6F01, 0x6F0A, 0x6F0B, 0x6F0C, 0x6F0D, 0x6F20, 0x6F21, 0x6F22, 0x6F81, // DF A515 of sysmoISIM-SJA2 and SJA5
	0xAF20, 0xAF22, 0xAF23, 0xAF24, 0xAF33, // their USIM and ISIM
	0xA001, 0xA003, 0xA004, // onomondo-uicc
	0xFF01, 0xFF02, // Fairwaves and Grcard
}

// noKey is the highest key set identifier or sequence number.
const noKey = 0x07

// contextTag starts a NAS security context.
const contextTag = 0xA0

// maxKeyFileSize is above the size of EF.5GAUTHKEYS, the largest.
const maxKeyFileSize = 128

// InBinary returns the secrets in bytes from a transparent file.
func InBinary(file File, offset int, data []byte) Spans {
	if offset == 0 && len(data) == 1+2*keySize && data[0] <= noKey {
		file = file.or("EF.Keys")
	}
	// KAUSF, and then the tag of KSEAF.
	if offset == 0 && len(data) >= 2+2*keySize && data[0] == 0x80 && data[1] == 2*keySize && (len(data) == 2+2*keySize || data[2+2*keySize] >= 0x81) {
		file = file.or("EF.5GAUTHKEYS")
	}
	return file.secrets(offset, data, couldBeKeyBytes(offset, data))
}

// InRecord returns the secrets in a record or data object of a file.
func InRecord(file File, data []byte) Spans {
	// A NAS security context starts with a key set identifier and a key of 32 bytes.
	if len(data) > aka.KcSize && data[0] == contextTag && data[2] == 0x80 && data[3] == 1 && data[5] == 0x81 && data[6] == 2*keySize {
		file = file.or("EF.EPSNSC")
	}
	return file.secrets(0, data, false)
}

// HoldsKeys reports a file that is known to be a key file.
func (f File) HoldsKeys() bool {
	_, standard := keyFiles[f.Name]
	return standard || f.Name == "" && slices.Contains(vendorFileIDs, f.ID)
}

// or takes data with the very layout of a key file for that file, whatever seems
// to be selected: a sniffer may have lost the SELECT.
func (f File) or(keyFile string) File {
	if f.HoldsKeys() {
		return f
	}
	return File{Name: keyFile}
}

func (f File) secrets(offset int, data []byte, looksSecret bool) Spans {
	open, holdsKeys := keyFiles[f.Name]
	if offset == 0 && len(data) > 0 && !opensAs(open, data[0]) { // another file's content
		open = 0
	}
	start := min(max(0, open-offset), len(data))
	switch {
	case isBlank(data[start:]): // that there is no key is no secret
		return nil
	case holdsKeys, slices.Contains(filesWithSecrets, f.Name):
		return from(start, data)
	case f.Name != "":
		return nil
	case f.ID == 0 && looksSecret,
		slices.Contains(vendorFileIDs, f.ID), slices.Contains(mmsFileIDs, f.ID),
		!f.Located && slices.Contains(keyFileIDs, f.ID):
		return Whole(data)
	}
	return nil
}

// opensAs reports whether a key file with that many open bytes can start with this one.
func opensAs(open int, first byte) bool {
	if open > 1 {
		return first == contextTag
	}
	return first <= noKey
}

// couldBeKeyBytes goes mostly by size, for a file that is not identified. It
// lets through what is too short or too long for a key file, such as EF.ICCID,
// EF.LOCI and the PLMN lists.
func couldBeKeyBytes(offset int, data []byte) bool {
	switch size := len(data); {
	case offset+size > maxKeyFileSize || size < aka.KcSize:
		return false
	case offset == 0 && size == aka.KcSize+1:
		return data[aka.KcSize] <= noKey || data[aka.KcSize] == 0xFF
	default:
		return offset > 0 || size == aka.KcSize || size >= keySize || data[0] <= noKey && looksRandom(data)
	}
}
