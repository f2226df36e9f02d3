// Package toolkit reads what travels in the commands of the card application toolkit
// (TS 102 223 and TS 31.111). A Follower joins what belongs together.
package toolkit

import "fmt"

// The templates that more than their name is known of (TS 101 220 table 7.17).
const (
	proactiveCommand = 0xD0
	smsDownload      = 0xD1
	callControl      = 0xD4
	messageControl   = 0xD5
	eventDownload    = 0xD6
	envelopeWrapper  = 0xDE
)

// Command is what a proactive command asks for.
type Command struct {
	Number    byte
	Type      CommandType
	Qualifier byte
}

// String gives the type, with the qualifier where that chooses what is done.
func (c Command) String() string {
	if q := qualifiers[c.Type]; q.brief {
		return fmt.Sprintf("%s (%s)", c.Type, q.words(c.Qualifier))
	}
	return c.Type.String()
}

// Command returns the command details.
func (o Objects) Command() (Command, bool) { return readDetails(o.find(commandDetailsTag)) }

func readDetails(details []byte) (Command, bool) {
	const masked = 0xFF
	if len(details) < 3 || details[1] == masked {
		return Command{}, false
	}
	return Command{details[0], CommandType(details[1]), details[2]}, true
}

// fetched reads the proactive command in the response to a FETCH. It does not allocate.
func fetched(response []byte) (Command, bool) {
	if len(response) == 0 || response[0] != proactiveCommand {
		return Command{}, false
	}
	return body(response).Command()
}
