package capture

import (
	"bytes"
	"strings"
	"time"
)

const day = 24 * time.Hour

// logClock reads the times in a log. Those without a date count from the start
// of 1970.
type logClock struct {
	midnight time.Duration // that last passed
	last     time.Duration // time of day
	origin   time.Duration // from which seconds count
	elapsed  time.Duration // since origin
}

// unstamp removes the time in front of a line, and the mail quoting before it.
func (c *logClock) unstamp(l *line) (at time.Time, found bool) {
	if text := l.text; len(text) > 6 && text[5] == ']' && (text[6] == '>' || text[6] == '<') && !contains(text[:5], ".") {
		return time.Time{}, false // Android's number for a request
	}
	at, rest, found := c.cutTime(l.text)
	// Bytes between colons start like a time, but no space sets the rest apart.
	if !found || len(rest) == 0 || rest[0] == ':' || isWordByte(l.text[len(l.text)-len(rest)-1]) && isWordByte(rest[0]) {
		return time.Time{}, false
	}
	l.text, l.arrows = trimLine(rest)
	l.written = l.written[len(l.written)-len(l.text):]
	return at, true
}

// findTime reads the first time of day anywhere in text.
func (c *logClock) findTime(text []byte) (at time.Time, found bool) {
	sinceMidnight, found := findTimeOfDay(text)
	if !found {
		return time.Time{}, false
	}
	return c.at(sinceMidnight), true
}

func findTimeOfDay(text []byte) (sinceMidnight time.Duration, found bool) {
	const hourDigits = 2
	for len(text) > hourDigits {
		colon := bytes.IndexByte(text[hourDigits:], ':')
		if colon < 0 {
			break
		}
		if sinceMidnight, _, found = cutTimeOfDay(text[colon:]); found {
			return sinceMidnight, true
		}
		text = text[colon+1:]
	}
	return 0, false
}

// after places a time that is given in seconds.
func (c *logClock) after(elapsed time.Duration) time.Time {
	c.elapsed = elapsed
	return sinceStart(c.origin + elapsed)
}

// restart is for loggers whose seconds count from the last reset.
func (c *logClock) restart() { c.origin, c.elapsed = c.origin+c.elapsed, 0 }

// cutTime splits off a time at the start of text, bare or in square brackets:
// seconds with a fraction, a time of day, the month, day and time of syslog or logcat, or an ISO 8601 date and time.
func (c *logClock) cutTime(text []byte) (at time.Time, rest []byte, found bool) {
	rest, bracketed := cutPrefix(text, "[")
	rest = skipSpace(rest)
	rest, syslog := cutMonthAndDay(skipLogcatDay(rest))
	if len(rest) == 0 || !isDigit(rest[0]) {
		return time.Time{}, text, false
	}
	if date, after, ok := cutDate(rest); ok {
		sinceMidnight, after, _ := cutTimeOfDay(after)
		offset, after := cutZone(after)
		at, rest = date.Add(sinceMidnight-offset), skipLogcatIDs(after)
	} else if sinceMidnight, after, ok := cutTimeOfDay(rest); ok {
		if at, rest = c.at(sinceMidnight), skipLogcatIDs(after); syslog {
			rest = skipSyslogTag(rest)
		}
	} else if elapsed, after, ok := cutSeconds(rest); ok && (bracketed || contains(rest[:len(rest)-len(after)], ".")) {
		at, rest = c.after(elapsed), after
	} else {
		return time.Time{}, text, false
	}
	if bracketed {
		if rest, found = cutPrefix(rest, "]"); !found {
			return time.Time{}, text, false
		}
	}
	return at, skipSpace(rest), true
}

// at places a time of day, taking a long step back as the next day.
func (c *logClock) at(sinceMidnight time.Duration) time.Time {
	if sinceMidnight < c.last-day/2 {
		c.midnight += day
	}
	c.last = sinceMidnight
	return sinceStart(c.midnight + sinceMidnight)
}

func sinceStart(elapsed time.Duration) time.Time { return time.Unix(0, int64(elapsed)).UTC() }

// cutDate reads "YYYY-MM-DD" and the T or space after it.
func cutDate(text []byte) (date time.Time, rest []byte, found bool) {
	const length = len("2006-01-02t")
	if len(text) < length || text[4] != '-' && text[4] != '/' || text[7] != text[4] {
		return time.Time{}, text, false
	}
	year, _, _ := cutNumber(text)
	month, _, _ := cutNumber(text[5:])
	dayOfMonth, _, found := cutNumber(text[8:])
	return time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC), text[length:], found
}

// cutMonthAndDay splits off the "dec 20" that ts and syslog put before a time of day.
func cutMonthAndDay(text []byte) (rest []byte, found bool) {
	const months = "jan feb mar apr may jun jul aug sep oct nov dec "
	if len(text) < len("dec 1 15:04:05") || text[3] != ' ' || !strings.Contains(months, string(text[:4])) {
		return text, false
	}
	_, rest, found = cutNumber(skipSpace(text[3:]))
	rest = skipSpace(rest)
	if _, _, timed := cutTimeOfDay(rest); !found || !timed {
		return text, false
	}
	return rest, true
}

// skipLogcatDay passes over the "12-20" before a time of day.
func skipLogcatDay(text []byte) []byte {
	const length = len("12-20 ")
	if len(text) > length && text[2] == '-' && text[length-1] == ' ' && isDigit(text[0]) {
		if _, _, timed := cutTimeOfDay(text[length:]); timed {
			return text[length:]
		}
	}
	return text
}

// skipLogcatIDs passes over "2345  2378 D", the process, thread and level, which would pass for bytes.
func skipLogcatIDs(text []byte) []byte {
	const fewest, most = 2, 3 // with the user
	rest, ids := text, 0
	for ; ids < most && hasPrefix(rest, " "); ids++ {
		_, after, found := cutNumber(skipSpace(rest))
		if !found {
			break
		}
		rest = after
	}
	if ids < fewest || len(rest) < len(" d tag") || rest[0] != ' ' || !isOneOf(rest[1:2], "v", "d", "i", "w", "e", "f") || rest[2] != ' ' {
		return text
	}
	if tag := firstWord(rest[3:]); len(tag) <= 2 && looksLikeHex(tag) {
		return text
	}
	return rest[2:]
}

// skipSyslogTag passes over any "host program[123]:".
func skipSyslogTag(text []byte) []byte {
	_, rest, _ := cut(skipSpace(text), " ")
	if tag, rest, _ := cut(rest, " "); bytes.HasSuffix(tag, []byte("]:")) && len(rest) > 0 {
		return text[len(text)-len(rest)-1:]
	}
	return text
}

// cutZone reads any "Z", "+HH:MM" or "-HHMM".
func cutZone(text []byte) (offset time.Duration, rest []byte) {
	if len(text) < len("+0100") || text[0] != '+' && text[0] != '-' || !isDigit(text[1]) {
		rest, _ = cutPrefix(text, "z")
		return 0, rest
	}
	hours, _, _ := cutNumber(text[1:3])
	rest, _ = cutPrefix(text[3:], ":")
	minutes, rest, _ := cutNumber(rest)
	offset = time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if text[0] == '-' {
		return -offset, rest
	}
	return offset, rest
}

// cutTimeOfDay reads "HH:MM:SS" and any fraction.
func cutTimeOfDay(text []byte) (sinceMidnight time.Duration, rest []byte, found bool) {
	if len(text) < len("15:04:05") || text[2] != ':' || text[5] != ':' {
		return 0, text, false
	}
	hours, afterHours, _ := cutNumber(text[:2])
	minutes, afterMinutes, _ := cutNumber(text[3:5])
	seconds, rest, found := cutSeconds(text[6:])
	if !found || len(afterHours)+len(afterMinutes) > 0 {
		return 0, text, false
	}
	return time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute + seconds, rest, true
}

// cutSeconds reads a number of seconds. Loggers put a point, a comma or a colon
// before the fraction.
func cutSeconds(text []byte) (elapsed time.Duration, rest []byte, found bool) {
	seconds, rest, found := cutNumber(text)
	elapsed = time.Duration(seconds) * time.Second
	if !found || len(rest) < 2 || !isDigit(rest[1]) || rest[0] != '.' && rest[0] != ',' && rest[0] != ':' {
		return elapsed, rest, found
	}
	rest = rest[1:]
	for unit := time.Second / 10; len(rest) > 0 && isDigit(rest[0]); unit /= 10 {
		elapsed += time.Duration(rest[0]-'0') * unit
		rest = rest[1:]
	}
	return elapsed, rest, true
}
