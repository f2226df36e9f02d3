package aka

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func field(size int) string { return string(rune(size)) + strings.Repeat("x", size) }

func TestParseChallenge(t *testing.T) {
	for _, test := range []struct {
		context Context
		data    string
		ok      bool
	}{
		{GSMContext, field(16), true},
		{UMTSContext, field(16) + field(16), true},
		{UMTSContext, field(16) + field(24), true},
		{UMTSContext, field(16), false},
		{UMTSContext, field(15) + field(16), false},
		{UMTSContext, field(16) + field(16) + "x", false},
		{GSMContext, field(16) + field(16), false},
		{0x84, field(16), false},
	} {
		_, ok := ParseChallenge(test.context, []byte(test.data))
		assert.Equal(t, test.ok, ok, "%q", test.data)
	}
}

func TestParseAnswer(t *testing.T) {
	keys := field(16) + field(16)
	for response, want := range map[string]Outcome{
		"\xDB" + field(4) + keys:                   Accepted,
		"\xDB" + field(16) + keys + field(8):       Accepted,
		"\xDB" + field(32) + field(32) + field(32): Accepted,
		"\xDC" + field(14):                         OutOfSync,
		"\xDB" + field(3) + keys:                   0,
		"\xDB" + field(8) + field(16):              0,
		"\xDB" + field(8) + keys + field(0):        0,
		"\xDB" + field(8) + keys + field(8)[:8]:    0,
		"\xDC" + field(13):                         0,
		field(4) + field(8):                        0,
		"":                                         0,
	} {
		assert.Equal(t, want, ParseAnswer(UMTSContext, []byte(response)).Outcome, "%q", response)
	}
	assert.Equal(t, GSMResult, ParseAnswer(GSMContext, []byte(field(4)+field(8))).Outcome)
}

func TestCompareNamesWhatIsWrong(t *testing.T) {
	set := testSets(t, "milenage", 3)[0]
	s, err := NewMilenage(set.bytes("K"), set.bytes("OPc"))
	require.NoError(t, err)
	challenge := Challenge{RAND(set.bytes("RAND")), set.bytes("AUTN")}
	answer := Answer{Outcome: Accepted, RES: set.bytes("RES")[:4], CK: set.bytes("IK"), IK: set.bytes("IK"), Kc: set.bytes("Kc")}
	assert.Equal(t, Comparison{true, SQN(set.bytes("SQN")), []string{"CK"}, 3}, s.Compare(challenge, answer))

	// TS 55.205 also lets SRES be the first half of RES.
	for _, sres := range [][]byte{set.bytes("SRES"), set.bytes("RES")[:4]} {
		answer = Answer{Outcome: GSMResult, RES: sres, Kc: set.bytes("Kc")}
		assert.Equal(t, Comparison{Right: 2}, s.Compare(Challenge{RAND: challenge.RAND}, answer))
	}
}

func FuzzExchange(f *testing.F) {
	f.Add([]byte(field(16)+field(16)), []byte("\xDB"+field(8)+field(16)+field(16)+field(8)))
	f.Add([]byte(field(16)+field(40)), []byte("\xDC"+field(14)))
	f.Add([]byte(field(16)), []byte(field(4)+field(8)))
	key := unhex("465b5ce8b199b49faa5f0a2ee238a6bc")
	milenage, _ := NewMilenage(key, key)
	tuak, _ := NewTUAK(key, append(key, key...), 1)
	f.Fuzz(func(t *testing.T, data, response []byte) {
		for _, context := range []Context{GSMContext, UMTSContext} {
			challenge, _ := ParseChallenge(context, data)
			for _, s := range []*Subscriber{milenage, tuak} {
				c := s.Compare(challenge, ParseAnswer(context, response))
				assert.False(t, c.Genuine || c.Right > 0, "it fits a key that was never used")
			}
		}
	})
}
