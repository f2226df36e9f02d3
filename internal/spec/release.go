package spec

import (
	"fmt"
	"strconv"
	"strings"
)

// Release is a 3GPP release, numbered like the first digit of its specifications' versions.
type Release int

const (
	// Undeclared is the release of a card about which the user said nothing.
	Undeclared Release = 0
	// R99 is the first release with a USIM. Release 4 follows it.
	R99 Release = 3
	// OldestAssumed is the oldest release that an undeclared card is taken to have.
	OldestAssumed Release = 6

	// maxRelease keeps years and the GSM releases 96 to 98 from passing for future releases.
	maxRelease Release = 40
)

// ParseRelease reads a release as people write it: "16", "Rel-16", "release 16", "R99" or "99".
func ParseRelease(text string) (Release, error) {
	number := strings.ToLower(strings.TrimSpace(text))
	for _, prefix := range []string{"release", "rel", "r"} {
		if rest, found := strings.CutPrefix(number, prefix); found {
			number = strings.TrimLeft(rest, "-_. ")
			break
		}
	}
	n, err := strconv.ParseUint(number, 10, 16)
	switch release := Release(n); {
	case err == nil && (n == 99 || n == 1999):
		return R99, nil
	case err == nil && release >= R99 && release <= maxRelease:
		return release, nil
	}
	return Undeclared, fmt.Errorf("unknown release %q: use R99, or a number from 4 on such as 16 or Rel-16", text)
}

func (r Release) String() string {
	switch r {
	case Undeclared:
		return "undeclared"
	case R99:
		return "R99"
	}
	return "Rel-" + strconv.Itoa(int(r))
}

// Before reports whether the release is declared and older than other.
func (r Release) Before(other Release) bool { return r != Undeclared && r < other }
