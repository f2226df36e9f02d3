package main

import (
	"bufio"
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/diff"
	"github.com/tracecheck/tracecheck/rules"
)

// changesDocument is the JSON form of files --changes.
type changesDocument struct {
	Schema int           `json:"schema"`
	Traces []slotChanges `json:"traces"`
}

type slotChanges struct {
	Path string       `json:"path"`
	Slot capture.Slot `json:"slot,omitempty"`
	diff.Changes
}

func (c *filesCommand) listChanges(in input, checker *rules.Checker) error {
	recorders := map[capture.Slot]*diff.Recorder{}
	results, readErr := c.watch(in, &c.input, checker, func(slot capture.Slot) rules.Observer {
		recorders[slot] = diff.NewRecorder()
		return recorders[slot]
	}, nil)
	if len(results) == 0 {
		return readErr
	}
	document := changesDocument{Schema: 1}
	for _, result := range results {
		document.Traces = append(document.Traces, slotChanges{in.path, result.Slot, recorders[result.Slot].Changes(c.input.showSecrets)})
	}
	err := c.writeView(&c.output, &c.input, func(out *bufio.Writer, screen console.Screen) error {
		if c.output.format == "json" {
			return writeJSON(out, document)
		}
		p := console.Printer{Out: out, Screen: screen}
		for i, slot := range document.Traces {
			if i > 0 {
				fmt.Fprintln(out)
			}
			if len(document.Traces) > 1 {
				p.Hang("", "", fmt.Sprint("== The card in slot ", slot.Slot), console.Cyan)
			}
			slot.Print(p, c.verbose)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return c.trouble(results, readErr)
}
