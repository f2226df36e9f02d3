package main

import (
	"bufio"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/redact"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

func (f *inputFlags) registerRedact(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.redact, "redact", false, "replace identities, numbers, locations and messages, so that the output can be sent")
	cmd.MarkFlagsMutuallyExclusive("redact", "show-secrets")
}

// writeView is writeOutput for a view that has no notes of its own. Under --redact a text
// opens by saying so; data for programs keeps its form, and standard error says it.
func (a *app) writeView(output *outputFlags, flags *inputFlags, fill func(*bufio.Writer, console.Screen) error) error {
	text := output.format == "text"
	err := a.writeOutput(output.path, func(out *bufio.Writer, screen console.Screen) error {
		if flags.redact && text {
			console.Printer{Out: out, Screen: screen}.Hang("", "", redact.Note, console.Dim)
		}
		return fill(out, screen)
	})
	if err == nil && flags.redact && !text {
		a.complainf("%s", redact.Note)
	}
	return err
}

// input is a trace as a command reads it.
type input struct {
	path string
	// stored is path, or the copy of a pipe that has to be read more than once.
	stored string
	// redactor is set under --redact.
	redactor *redact.Redactor
}

// watch checks the input's source under the eyes of observers.
func (in input) watch(checker *rules.Checker, source capture.Source, observe func(capture.Slot) rules.Observer) ([]rules.Result, error) {
	if in.redactor != nil {
		return in.redactor.Watch(checker, source, observe)
	}
	return checker.Watch(source, observe)
}

// inputsFor makes traces ready to be read. Under --redact they share one redactor,
// so that what is equal in them stays equal.
func (a *app) inputsFor(checker *rules.Checker, flags *inputFlags, rereads bool, paths ...string) ([]input, error) {
	all := make([]input, len(paths))
	for i, path := range paths {
		all[i] = input{path: path, stored: path}
		if rereads || flags.redact {
			var err error
			if all[i].stored, err = a.rereadable(path); err != nil {
				return nil, fmt.Errorf("%s: %w", report.InputName(path), err)
			}
		}
	}
	if flags.redact {
		a.addRedactor(checker, flags.format, all)
	}
	return all, nil
}

// addRedactor surveys the inputs. What keeps one from being read is told when it is read again.
func (a *app) addRedactor(checker *rules.Checker, format capture.Format, all []input) {
	survey := redact.NewSurvey()
	for _, in := range all {
		a.progress.Expect(a.sizeOf(in.stored))
		_ = a.openTrace(in.stored, format, func(source capture.Source) error {
			_, err := survey.Take(checker, source)
			return err
		})
	}
	redactor := redact.New(survey)
	for i := range all {
		all[i].redactor = redactor
	}
}
