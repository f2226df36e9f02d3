package capture

import "bytes"

const (
	basicSession = 1 // that of AT+CSIM
	channelCount = 20
)

const sharedChannel = "another session uses the same class byte from here; the modem chose its channel and application out of view"

// atSessions follows the sessions of AT+CCHO. Their ids are handles, not channel
// numbers, and the modem may put the real channel into the class byte out of
// view. So two sessions can look like one channel, whose state must then not
// carry over from one to the other.
type atSessions struct {
	recent  [channelCount]atSession
	count   int // of the sessions seen
	current int
	owners  [channelCount]int // the session that last used each channel
}

type atSession struct {
	id          []byte
	serial      int
	application []byte
}

// opened starts a session, which may have the id of an earlier one.
func (s *atSessions) opened(id []byte) *atSession {
	s.count++
	session := s.find(id)
	if session == nil {
		session = &s.recent[s.count%channelCount]
		session.id = append(session.id[:0], trimSessionID(id)...)
	}
	session.serial, session.application = basicSession+s.count, nil
	return session
}

func (s *atSessions) use(id []byte) {
	session := s.find(id)
	if session == nil {
		session = s.opened(id)
	}
	s.current = session.serial
}

// close frees a session's channels. The request to close shows as an exchange, which ends their state.
func (s *atSessions) close(id []byte) {
	session := s.find(id)
	for channel, owner := range s.owners {
		if session != nil && owner == session.serial {
			s.owners[channel] = 0
		}
	}
}

// application returns the AID for which a session was opened, or nil.
func (s *atSessions) application(id []byte) []byte {
	if session := s.find(id); session != nil {
		return session.application
	}
	return nil
}

func (s *atSessions) find(id []byte) *atSession {
	id = trimSessionID(id)
	for i := range s.recent {
		if s.recent[i].serial != 0 && bytes.Equal(s.recent[i].id, id) {
			return &s.recent[i]
		}
	}
	return nil
}

func trimSessionID(id []byte) []byte { return bytes.TrimLeft(bytes.Trim(id, ` "`), "0") }

// takesOver reports whether another session last used the channel that a class
// byte names (TS 102 221 clause 10.1.1).
func (s *atSessions) takesOver(class byte) bool {
	channel := class & 0x03
	if class&0x40 != 0 {
		channel = 4 + class&0x0F
	}
	previous := s.owners[channel]
	s.owners[channel] = s.current
	return previous != 0 && previous != s.current
}
