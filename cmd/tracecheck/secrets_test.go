package main

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// allOutputs runs every command that shows a trace, in every format. other is compared with it.
func allOutputs(t *testing.T, trace, other string, flags ...string) map[string]string {
	t.Helper()
	commands := [][]string{
		{"decode", "-v"}, {"decode"}, {"decode", "-v", "--format", "jsonl"},
		{"files", "-v"}, {"files", "--format", "json"}, {"files", "--changes", "-v"}, {"files", "--changes", "--format", "json"},
		{"diff", "--all", "-v", other}, {"diff", "--all", "--format", "json", other},
	}
	for _, format := range reportFormatNames() {
		commands = append(commands, []string{"report", "-v", "--format", format})
	}
	outputs := map[string]string{}
	for _, command := range commands {
		got := tracecheck(slices.Concat(command, flags, []string{trace})...)
		require.NotEmpty(t, got.stdout, "%s: %s", command, got.stderr)
		outputs[strings.Join(command, " ")] = got.stdout + got.stderr
	}
	return outputs
}

func copies(t *testing.T, trace string) map[string]string {
	t.Helper()
	outputs := map[string]string{}
	for _, name := range []string{"copy.txt", "copy.pcapng"} {
		path := filepath.Join(t.TempDir(), name)
		got := tracecheck("redact", trace, "-o", path)
		require.Equal(t, 0, got.status, got.stderr)
		outputs[name] = readFile(t, path) + got.stdout
	}
	return outputs
}

// assertAbsent looks for each value as it is and in hex, however that is spaced or wrapped.
func assertAbsent(t *testing.T, name string, outputs map[string]string, values ...string) {
	t.Helper()
	unspaced := strings.NewReplacer(" ", "", "\n", "")
	for command, output := range outputs {
		joined := strings.ToUpper(unspaced.Replace(output))
		for _, value := range values {
			if strings.Contains(output, value) || strings.Contains(joined, fmt.Sprintf("%X", value)) {
				t.Errorf("%s: %s shows %q (%X)", name, command, value, value)
			}
		}
	}
}

func fromHex(t *testing.T, text string) string {
	t.Helper()
	return string(testkit.Hex(t, text))
}

func fixture(t *testing.T, path ...string) string {
	t.Helper()
	return filepath.Join(append([]string{testkit.Root(t), "fixtures"}, path...)...)
}

func TestSecretsAreInNoOutput(t *testing.T) {
	key := []string{fromHex(t, "A1A2A3A4"), fromHex(t, "A5A6A7A8")}
	for name, secrets := range map[string][]string{
		"key-after-lost-select.txt": key, "kc-after-lost-select.txt": key, "key-in-private-file.txt": key,
		"toolkit-secrets.txt": {"user01", "passw0rd", "87654321"},
		"payloads.txt":        {"hunter2", "*101*4711#", "tokenXYZ", fromHex(t, "C1C2C3C4"), fromHex(t, "E1E2E3E4"), fromHex(t, "31323334FF")},
	} {
		trace := fixture(t, "secrets", name)
		assertAbsent(t, name, allOutputs(t, trace, fixture(t, "stories", "healthy-boot.txt")), secrets...)
		assertAbsent(t, name, copies(t, trace), secrets...)
		shown := strings.ReplaceAll(tracecheck("decode", "--format", "jsonl", "--show-secrets", trace).stdout, " ", "")
		for _, secret := range secrets {
			assert.Contains(t, shown, fmt.Sprintf("%X", secret), name)
		}
	}
}

// visit is the selection of a file and what is then done with it.
type visit struct{ selection, use string }

// keySession visits key files and others in a random order. It returns the start, middle and end of each key.
func keySession(r *rand.Rand) (visits []visit, keys []string) {
	key := func(size int) string {
		value := make([]byte, size)
		for i := range value {
			value[i] = byte(r.IntN(0xFF))
		}
		keys = append(keys, string(value[:5]), string(value[size/2-2:][:5]), string(value[size-5:]))
		return hex.EncodeToString(value)
	}
	const reads, writes, either = 0, 1, 2
	add := func(path string, isRecord bool, data string, how int) {
		size, read, write := len(data)/2, "00B00000", "00D60000"
		description := fmt.Sprintf("82024121 8302%s 8A0105 8B032F0601 800200%02X", path[len(path)-4:], size)
		if isRecord {
			read, write = "00B20104", "00DC0104"
			description = fmt.Sprintf("8205422100%02X01 8302%s 8A0105 8B032F0601 800200%02X", size, path[len(path)-4:], size)
		}
		v := visit{fmt.Sprintf("> 00A4080C %02X %s\n< 9000\n", len(path)/2, path), fmt.Sprintf("> %s %02X\n< %s 9000\n", read, size, data)}
		if description = strings.ReplaceAll(description, " ", ""); r.IntN(2) == 0 {
			v.selection = fmt.Sprintf("> 00A40804 %02X %s\n< 62%02X %s 9000\n", len(path)/2, path, len(description)/2, description)
		}
		if how == writes || how == either && r.IntN(2) == 0 {
			v.use = fmt.Sprintf("> %s %02X %s\n< 9000\n", write, size, data)
		}
		visits = append(visits, v)
	}
	add("7FFF6F07", false, "080910101032547698", reads)
	add("7FFF6F38", false, "9E6B1DFC07000000000000", reads)
	add("7FFF6F46", false, "004578616D706C65"+strings.Repeat("FF", 9), reads)
	add("7FFF6F7B", false, "00F120"+strings.Repeat("FF", 9), either)
	add("7FFF6F7E", false, "1122334400F1101234FF00", either)
	add("7FFF6F61", false, strings.Repeat("00F1104000", 16), reads)
	add("7FFF6FC5", true, "430887C5BC3D0C67970E"+strings.Repeat("FF", 50), reads)
	add("7FFF6F08", false, "01"+key(16)+key(16), either)
	add("7FFF5F3B4F20", false, key(8)+"01", either)
	add("7FFF5F3B4F52", false, key(8)+"02", either)
	add("7FFF6FE4", true, "A0348001018120"+key(32)+"820400000001830400000001840112", either)
	add("7FFF5FC04F05", false, "8020"+key(32)+"8120"+key(32), either)
	add("6002", false, "01"+key(16), writes)
	r.Shuffle(len(visits), func(i, j int) { visits[i], visits[j] = visits[j], visits[i] })
	return visits, keys
}

func TestNoKeyIsShownWhicheverSelectIsLost(t *testing.T) {
	for seed := range uint64(2) {
		visits, keys := keySession(rand.New(rand.NewPCG(seed, 0)))
		session := func(lost int) string {
			text := []string{"", "SEES resets all-traffic may-drop\n"}[seed%2] + "ATR 3B9796801FC78031E073FE2113B7\n"
			for i, v := range append([]visit{{selection: "> 00A4040C 07 A0000000871002\n< 9000\n"}}, visits...) {
				if i != lost {
					text += v.selection
				}
				text += v.use
			}
			return text
		}
		folder := t.TempDir()
		whole := writeFile(t, folder, "whole.txt", session(-1))
		for lost := range len(visits) + 1 {
			name, trace := fmt.Sprintf("seed %d, SELECT %d", seed, lost), writeFile(t, folder, "lossy.txt", session(lost))
			assertAbsent(t, name, allOutputs(t, trace, whole), keys...)
			assertAbsent(t, name, copies(t, trace), keys...)
		}
	}
}

func TestACodingFaultIsNoSecret(t *testing.T) {
	const list = "0AF1104000 00F1104000"
	described := "> 00A40804 04 7FFF6F61\n< 620C 82024121 83026F61 8002000A 9000\n"
	for _, use := range []string{"> 00B000000A\n< " + list + " 9000\n", "> 00D600000A " + list + "\n< 9000\n"} {
		got := tracecheckWithInput("> 00A4040C 07 A0000000871002\n< 9000\n"+described+use, "decode", "--format", "jsonl", "-")
		assert.Contains(t, got.stdout, strings.ReplaceAll(list, " ", ""))
	}
}

const usimStart = "ATR 3B9796801FC78031E073FE2113B7\n> 00A4040C 07 A0000000871002\n< 9000\n"

// selecting selects a transparent file of the USIM, with an FCP that gives its size unless that is 0.
func selecting(id string, size int) string {
	if size == 0 {
		return fmt.Sprintf("> 00A4080C 04 7FFF%s\n< 9000\n", id)
	}
	return fmt.Sprintf("> 00A40804 04 7FFF%s\n< 620C 82024121 8302%s 800200%02X 9000\n", id, id, size)
}

func reading(offset int, data string) string {
	return fmt.Sprintf("> 00B000%02X %02X\n< %s 9000\n", offset, len(data)/2, data)
}

func writing(offset int, data string) string {
	return fmt.Sprintf("> 00D600%02X %02X %s\n< 9000\n", offset, len(data)/2, data)
}

const serviceTable = "BEFF9F9DE73E0408400170330000002E00000000"

func TestNoPartOfAKeyPassesForTheFileBefore(t *testing.T) {
	const keys = "03" + "9C41E7B20D6A58F3C4177E90AB25D86F" + "5BE0329ACD7416F8A38E4C61D70B29B5"
	const kc = "D3186FA9427CE400"
	pieces := []struct {
		offset int
		data   string
	}{{0, kc}, {0, keys[:24]}, {0, keys[:34]}, {1, keys[2:18]}, {1, keys[2:34]}, {1, keys[2:]}, {17, keys[34:]}}
	for id, content := range map[string]string{
		"6F38": serviceTable,                              // any bytes are valid
		"6F3E": "A1" + strings.Repeat("FF", 39),           // and it is longer than the keys
		"6F46": "004578616D706C65" + "FFFFFFFFFFFFFFFFFF", // text, of one size
		"6F61": strings.Repeat("00F1104000", 8),
		"6FE3": "0BF600F110800101C0A1B2C300F110000100",
		"6099": strings.Repeat("0102", 20), // in no standard
	} {
		for _, size := range []int{0, len(content) / 2} {
			for _, piece := range pieces {
				read := reading(piece.offset, piece.data)
				for _, use := range []string{read + read, writing(piece.offset, piece.data) + read} {
					text := usimStart + selecting(id, size) + reading(0, content) + use
					outputs := map[string]string{}
					for _, command := range []string{"decode --format jsonl", "files --format json", "redact -o -"} {
						outputs[command] = tracecheckWithInput(text, append(strings.Fields(command), "-")...).stdout
						require.NotEmpty(t, outputs[command])
					}
					key := fromHex(t, piece.data)
					assertAbsent(t, text, outputs, key[1:5], key[len(key)-4:])
				}
			}
		}
	}
}

func TestAKeyThatIsReadAgainStaysSecretUntilTheFileIsSelected(t *testing.T) {
	const kc = "D3186FA9427CE400"
	text := usimStart + selecting("6F38", 0) + reading(0, serviceTable[:16]) + reading(0, kc) + reading(0, kc)
	for _, command := range []string{"decode --format jsonl", "files --format json", "redact -o -"} {
		output := tracecheckWithInput(text, append(strings.Fields(command), "-")...).stdout
		require.NotEmpty(t, output)
		assertAbsent(t, text, map[string]string{command: output}, fromHex(t, kc)[1:5])
	}
	proven := text + selecting("6F38", 0) + reading(0, kc)
	assert.Equal(t, 1, strings.Count(tracecheckWithInput(proven, "decode", "--format", "jsonl", "-").stdout, kc))
}

func TestOrdinaryPartsOfFilesAreNoSecret(t *testing.T) {
	for _, c := range []struct {
		id           string
		size, offset int
		before       string
		use          func(int, string) string
		data         string
	}{
		{"6F38", 20, 0, "", reading, serviceTable[:20]},
		{"6F38", 0, 0, "", reading, serviceTable[:20]},
		{"6F38", 20, 0, reading(0, serviceTable), reading, serviceTable[:20]},
		{"6F38", 20, 8, reading(0, serviceTable[:16]), reading, serviceTable[16:]},
		{"6F38", 20, 0, "", writing, serviceTable},
		{"6F46", 17, 1, "", reading, "4578616D706C65204E6574"},
		{"6F07", 9, 1, "", reading, "2926102143658719"},
		{"6F61", 40, 5, "", writing, "62F210400032F4518080"},
		{"6F7E", 0, 0, "", writing, "C81D5E9A62F2104A7BFF00"},
		{"6F73", 14, 0, "", writing, "C81D5E9A3B77E162F2104A7B19"},
		{"6FE3", 18, 2, "", writing, "62F210801A2CC0A1B2C362F2104A7B"},
		{"6F46", 17, 0, "", reading, "0054656C6566C3B36E696361FFFFFFFFFF"}, // UTF-8, which is a fault to be shown
	} {
		text := usimStart + selecting(c.id, c.size) + c.before + c.use(c.offset, c.data)
		shown := tracecheckWithInput(text, "decode", "--format", "jsonl", "-").stdout
		assert.Contains(t, shown, c.data, text)
		assert.NotContains(t, shown, "XX", text)
	}
}

func TestTheLoginForMMSIsMasked(t *testing.T) {
	connection := fmt.Sprintf("AB1A 800101 81022F6D 8211 0D%X00 0E%X00", "user1", "passw0rd")
	connection = strings.ReplaceAll(connection, " ", "")
	gsm := fmt.Sprintf("> A0A40000 02 7F20\n< 9F16\n> A0A40000 02 6FD0\n< 9F0F\n> A0B00000 1C\n< %s 9000\n", connection)
	for _, text := range []string{usimStart + selecting("6FD0", 0) + reading(0, connection), usimStart + selecting("6FD2", 28) + writing(0, connection), gsm} {
		trace := writeFile(t, t.TempDir(), "mms.txt", text)
		assertAbsent(t, text, allOutputs(t, trace, fixture(t, "stories", "healthy-boot.txt")), "user1", "passw0rd")
		assertAbsent(t, text, copies(t, trace), "user1", "passw0rd")
		assert.Contains(t, tracecheck("decode", "--format", "jsonl", "--show-secrets", trace).stdout, connection)
	}
}
