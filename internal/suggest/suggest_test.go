package suggest

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	names := []string{"json", "junit", "markdown", "7.2/CR6", "7.1/CR6", "7.1/CR7", "6.8.1.13/CR5", "terminal", "terminal/closed-channel"}
	for word, want := range map[string]string{
		"jsno":           "json",
		"JUNIT5":         "junit",
		"mark":           "markdown",
		"7.1/cr66":       "7.1/CR6",
		"7.1-CR7":        "7.1/CR7",
		"6.8.13/CR5":     "6.8.1.13/CR5",
		"termnal":        "terminal",
		"closed-channel": "terminal/closed-channel",
	} {
		assert.Equal(t, want, Nearest(word, names), word)
	}
	assert.Empty(t, Nearest("json", nil))
}
