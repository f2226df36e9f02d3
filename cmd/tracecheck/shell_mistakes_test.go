package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnEmptyFlagIsWrongUsage(t *testing.T) {
	inFolderWith(t, map[string]string{"good.txt": goodTrace})
	for _, flag := range []string{"--keys", "--card", "--baseline", "--rules"} {
		assertRefused(t, tracecheck("report", "good.txt", flag, ""), flag+" is empty")
	}
}

func TestOnlyACaptureReplacesACapture(t *testing.T) {
	inFolderWith(t, map[string]string{"a.pcap": emptyPcap, "b.txt": goodTrace})
	for _, command := range []string{"report", "decode", "files"} {
		assertRefused(t, tracecheck(command, "-o", "a.pcap", "b.txt"), "the file is a capture")
	}
	assert.Equal(t, emptyPcap, readFile(t, "a.pcap"))
	assert.Equal(t, 0, tracecheck("report", "--format", "pcapng", "-o", "a.pcap", "b.txt").status)
}

func TestAShardDoesNotWriteOverTheTraceOfAnother(t *testing.T) {
	inFolderWith(t, map[string]string{"t/a.txt": goodTrace, "t/b.txt": goodTrace})
	assertRefused(t, tracecheck("report", "t", "--shard", "1/2", "-o", "t/b.txt"), "refusing to write over an input")
	assert.Equal(t, goodTrace, readFile(t, "t/b.txt"))
}
