package story

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/rules"
)

// ber builds a data object in hex.
func ber(tag string, parts ...string) string {
	value := strings.Join(parts, "")
	if size := len(value) / 2; size >= 0x80 {
		return fmt.Sprintf("%s82%04X%s", tag, size, value)
	}
	return fmt.Sprintf("%s%02X%s", tag, len(value)/2, value)
}

// es10Call gives an exchange for each block of a request.
func es10Call(request, answer string) (blocks []string) {
	const blockSize = 2 * 255
	for ; len(request) > blockSize; request = request[blockSize:] {
		blocks = append(blocks, fmt.Sprintf("> 81E211%02XFF %s\n< 9000\n", len(blocks), request[:blockSize]))
	}
	return append(blocks, fmt.Sprintf("> 81E291%02X%02X %s\n< %s 9000\n", len(blocks), len(request)/2, request, answer))
}

const (
	newICCID     = "5A0A980010000000000020F7"
	otherICCID   = "5A0A980010000000000030F5"
	installedOK  = "A0034F0101"
	outOfMemory  = "A10680010581010A"
	closeISDR    = "> 0070800100\n< 9000\n"
	idleISDRPoll = "> 80F2000C00\n< 9000\n"
)

// madeDownload is a download of five segments of profile elements. Its number serves as transaction and notification.
type madeDownload struct {
	number int
	result string
}

func (d madeDownload) transaction() string { return fmt.Sprintf("8001%02X", d.number) }

func (d madeDownload) metadata() string {
	return ber("BF2F", d.transaction(), "81020780", "0C03612E62", newICCID)
}

func (d madeDownload) installation() string {
	return ber("BF37", ber("BF27", d.transaction(), d.metadata(), ber("A2", d.result)), "5F370100")
}

func (d madeDownload) prepare() []string {
	return es10Call(ber("BF21", ber("30", d.transaction(), "010100")), "BF2102A000")
}

func (d madeDownload) blocks(answer string) []string {
	long, short := ber("86", strings.Repeat("A5", 1016)), ber("86", strings.Repeat("A5", 300))
	opening, configure, metadata := ber("BF23", "820101", d.transaction()), ber("A0", "870100"), ber("88", ber("BF25", newICCID))
	elements := strings.Repeat(long, 4) + short
	head := strings.TrimSuffix
	rest := configure + ber("A1", metadata) + ber("A3", elements)
	blocks := d.prepare()
	for _, segment := range []string{
		head(ber("BF36", opening, rest), rest), configure, head(ber("A1", metadata), metadata), metadata,
		head(ber("A3", elements), elements), long, long, long, long,
	} {
		blocks = append(blocks, es10Call(segment, "")...)
	}
	return append(blocks, es10Call(short, answer)...)
}

func (d madeDownload) whole() []string { return d.blocks(d.installation()) }

func (d madeDownload) listed() []string {
	return es10Call("BF2800", ber("BF28", ber("A0", d.metadata())))
}

func (d madeDownload) retrieved() []string {
	return es10Call("BF2B00", ber("BF2B", ber("A0", d.installation())))
}

func (d madeDownload) removed() []string {
	return es10Call(ber("BF30", d.transaction()), "BF3003800100")
}

func enabling(iccid, result string) []string {
	return es10Call(ber("BF31", ber("A0", iccid), "8101FF"), "BF31038001"+result)
}

func cancelling(reason string) []string {
	return es10Call(ber("BF41", "800101", "8101"+reason), "BF4102A000")
}

func serverCheck(answer string) []string {
	return append(es10Call("BF2E00", "BF2E03800100"), es10Call(ber("BF38", ber("30", "8303612E62")), ber("BF38", answer))...)
}

// maskedWithFF fills the data of each exchange, both ways.
func maskedWithFF(exchanges []string) (masked []string) {
	for _, exchange := range exchanges {
		fields := strings.Fields(exchange)
		for _, i := range []int{2, len(fields) - 2} {
			if fields[i] != "<" {
				fields[i] = strings.Repeat("F", len(fields[i]))
			}
		}
		masked = append(masked, strings.Join(fields[:3], " ")+"\n"+strings.Join(fields[3:], " ")+"\n")
	}
	return masked
}

func profileEntries(t *testing.T, parts ...[]string) []Entry {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(strings.Join(slices.Concat(parts...), "")), capture.Auto)
	require.NoError(t, err)
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	var tracker Tracker
	_, err = checker.Watch(source, func(capture.Slot) rules.Observer { return &tracker })
	require.NoError(t, err)
	return slices.DeleteFunc(tracker.Story(), func(e Entry) bool { return e.Kind != Profile })
}

func profileCauses(t *testing.T, parts ...[]string) string {
	t.Helper()
	var told []string
	for _, e := range profileEntries(t, parts...) {
		text := fmt.Sprintf("%s %s", e.Outcome, e.Cause)
		if e.Count > 1 {
			text += fmt.Sprintf(" x%d", e.Count)
		}
		if e.Recovered {
			text += " recovered"
		}
		told = append(told, text)
	}
	return strings.Join(told, "; ")
}

func TestProfileStories(t *testing.T) {
	good, full, second := madeDownload{1, installedOK}, madeDownload{1, outOfMemory}, madeDownload{2, installedOK}
	stale := madeDownload{0x7F, outOfMemory}
	half, closed, polls := good.whole()[:12], []string{closeISDR}, slices.Repeat([]string{idleISDRPoll}, 3)
	type log = [][]string
	for name, example := range map[string]struct {
		log  log
		want string
	}{
		"installed and notified":   {log{good.whole(), good.listed(), good.retrieved(), good.removed()}, "ok installed; ok notification sent"},
		"a failure is told once":   {log{full.whole(), full.retrieved(), full.retrieved()}, "failed installation error 10"},
		"second try":               {log{full.whole(), second.whole()}, "failed installation error 10 recovered; ok installed"},
		"two downloads":            {log{good.whole(), second.whole()}, "ok installed x2"},
		"sent on after the error":  {log{full.whole(), {"> 81E2910003 860100\n< 6985\n"}, closed}, "failed installation error 10"},
		"segment refused":          {log{half[:6], {"> 81E2910003 860100\n< 6A80\n"}}, "failed installation 6A80"},
		"preparation refused":      {log{es10Call("BF2100", "BF2108A106800101020102")}, "failed PrepareDownload error 2"},
		"channel for each call":    {log{good.prepare(), closed, good.whole()[1:9], closed, good.whole()[9:]}, "ok installed"},
		"doubled opening":          {log{good.whole()[:2], good.whole()}, "ok installed"},
		"discovery only":           {log{serverCheck("A000"), closed, serverCheck("A000"), polls}, ""},
		"unknown CI key":           {log{serverCheck("A106800101020107")}, "failed AuthenticateServer error 7"},
		"refused queries":          {log{{"> 81E2910003 BF3E00\n< 6985\n"}, es10Call("BF2B00", "BF2B03810101")}, ""},
		"stops, channel closed":    {log{half, closed}, "failed download stopped"},
		"stops, polling goes on":   {log{half, polls}, "failed download stopped"},
		"stops at a reset":         {log{half, {"ATR 3B00\n"}}, "failed download stopped"},
		"stops, start not logged":  {log{half[7:], closed}, "failed download stopped"},
		"stops, then succeeds":     {log{half, second.whole()}, "failed download stopped recovered; ok installed"},
		"stops, old notification":  {log{stale.listed(), half, closed, stale.listed(), stale.retrieved()}, "failed download stopped"},
		"stops, other enabled":     {log{half, closed, enabling(otherICCID, "00")}, "failed download stopped; ok EnableProfile"},
		"no package":               {log{good.prepare(), closed, polls}, "failed no package"},
		"log ends in the package":  {log{half}, "unknown download without result"},
		"log is damaged":           {log{half, {"> 81E211\n"}, closed}, "unknown download without result"},
		"result lost":              {log{good.blocks(""), closed, polls}, "unknown download without result"},
		"result lost, retrieved":   {log{full.blocks(""), closed, full.retrieved()}, "failed installation error 10"},
		"tail lost, listed":        {log{half, closed, good.listed()}, "unknown download without result"},
		"tail lost, retrieved":     {log{half, closed, second.whole(), good.retrieved()}, "ok installed x2"},
		"tail lost, enabled":       {log{half, closed, enabling(newICCID, "00")}, "ok installed; ok EnableProfile"},
		"only the notification":    {log{full.retrieved(), full.retrieved()}, "failed installation error 10"},
		"never removed":            {log{good.whole(), slices.Repeat(good.retrieved(), 3)}, "ok installed; unknown notification never removed"},
		"removal lost":             {log{good.whole(), slices.Repeat(good.retrieved(), 3), es10Call("BF2800", "BF2802A000")}, "ok installed"},
		"nothing to remove":        {log{es10Call("BF3003800101", "BF3003800101")}, ""},
		"the user cancels":         {log{full.whole(), serverCheck("A000"), cancelling("00")}, "failed installation error 10; ok cancelled 0"},
		"cancelled by timeout":     {log{good.prepare(), cancelling("02"), polls}, "failed cancelled 2"},
		"cancelled by policy":      {log{serverCheck("A000"), cancelling("03")}, "failed cancelled 3"},
		"masked":                   {log{maskedWithFF(good.whole()), closed, polls}, "unknown download masked"},
		"masked and cut":           {log{maskedWithFF(half), closed, polls}, "unknown download masked"},
		"masked discovery":         {log{maskedWithFF(slices.Repeat(serverCheck("A000"), 5)), closed}, ""},
		"busy, then enabled":       {log{enabling(newICCID, "05"), enabling(newICCID, "00")}, "failed EnableProfile error 5 recovered; ok EnableProfile"},
		"another one is enabled":   {log{enabling(newICCID, "01"), enabling(otherICCID, "00")}, "failed EnableProfile error 1; ok EnableProfile"},
		"enabling, answer lost":    {log{{"> 81E2910003 BF3100\n"}, polls}, "unknown EnableProfile"},
		"enabling, foreign answer": {log{es10Call("BF3100", "BF3003800101")}, "unknown EnableProfile"},
		"memory reset":             {log{es10Call("BF340482020780", "BF3403800100")}, "ok EuiccMemoryReset"},
		"eIM's order refused":      {log{es10Call("BF5100", ber("BF51", ber("A0", ber("30", "800161", ber("30", "830101")))))}, "failed LoadEuiccPackage error 1"},
	} {
		assert.Equal(t, example.want, profileCauses(t, example.log...), name)
	}
}

func TestNoPartOfAGoodDownloadFails(t *testing.T) {
	good := madeDownload{1, installedOK}
	download := good.whole()
	log := slices.Concat(download, []string{closeISDR}, good.listed(), good.retrieved(), good.removed(), enabling(newICCID, "00"))
	for i := 1; i < len(log); i++ {
		assert.NotContains(t, profileCauses(t, log[:i]), "failed", "ends at %d", i)
		assert.NotContains(t, profileCauses(t, log[i:]), "failed", "starts at %d", i)
		for name, damaged := range map[string][]string{"lost": log[i+1:], "doubled": log[i-1:]} {
			assert.Equal(t, 1, strings.Count(profileCauses(t, log[:i], damaged)+";", "ok installed;"), "%s at %d", name, i)
			assert.NotContains(t, profileCauses(t, log[:i], damaged), "failed", "%s at %d", name, i)
		}
	}
}

func TestStoppedDownloadInWords(t *testing.T) {
	entries := profileEntries(t, serverCheck("A000"), madeDownload{number: 1}.whole()[:12], []string{closeISDR})
	require.Len(t, entries, 1)
	assert.Equal(t, "a profile download stopped at segment 2 of 5, with no result", entries[0].Message)
	assert.Subset(t, entries[0].Details, []string{"server a.b", "ICCID ...0027", "the terminal closed the channel"})
	assert.Equal(t, []capture.Position{5, 27}, []capture.Position{entries[0].Frame, entries[0].LastFrame})
}
