package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
)

// choice is a flag that takes one of a few names, in any letter case.
type choice[T ~string] struct {
	value *T
	names []T
}

// addChoice adds a flag with completion. The default is what value holds.
func addChoice[T ~string](cmd *cobra.Command, value *T, name, usage string, names ...T) {
	c := choice[T]{value, names}
	cmd.Flags().Var(c, name, usage)
	complete(cmd, name, cobra.FixedCompletions(c.strings(), cobra.ShellCompDirectiveNoFileComp))
}

func complete(cmd *cobra.Command, flag string, completion cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, completion); err != nil {
		panic(err) // the flag's name is misspelt in the code
	}
}

// completeList completes the last of several names with commas between.
func completeList(names []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (completions []string, _ cobra.ShellCompDirective) {
		for _, name := range names {
			completions = append(completions, typed[:strings.LastIndexByte(typed, ',')+1]+name)
		}
		return completions, cobra.ShellCompDirectiveNoFileComp
	}
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "NAME" }

func (c choice[T]) Set(text string) error {
	for _, name := range c.names {
		if strings.EqualFold(text, string(name)) {
			*c.value = name
			return nil
		}
	}
	return fmt.Errorf("choose from %s", strings.Join(c.strings(), ", "))
}

func (c choice[T]) strings() []string {
	names := make([]string, len(c.names))
	for i, name := range c.names {
		names[i] = string(name)
	}
	return names
}

// outputFlags say where results go and how they look.
type outputFlags struct {
	format string
	path   string
}

// register adds -o and, if there are formats, --format with the first as default.
func (f *outputFlags) register(cmd *cobra.Command, formats ...string) {
	if len(formats) > 0 {
		f.format = formats[0]
		addChoice(cmd, &f.format, "format", "output format: "+strings.Join(formats, ", "), formats...)
	}
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "write to `FILE` instead of standard output")
}

// inputFlags say how a trace is read.
type inputFlags struct {
	format      capture.Format
	slot        capture.Slot
	showSecrets bool
	redact      bool
}

// register adds --input-format, --slot, --show-secrets and --redact.
func (f *inputFlags) register(cmd *cobra.Command) {
	f.registerSource(cmd)
	f.registerSecrets(cmd)
	f.registerRedact(cmd)
}

func (f *inputFlags) registerSource(cmd *cobra.Command) {
	addChoice(cmd, &f.format, "input-format", "read the input as this format instead of detecting it", capture.Formats()...)
	cmd.Flags().Var((*slotFlag)(&f.slot), "slot", "read only this card slot of a modem log")
}

func (f *inputFlags) registerSecrets(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.showSecrets, "show-secrets", false, "do not mask PINs, unblock codes and keys")
}

type slotFlag capture.Slot

func (s *slotFlag) String() string { return strconv.Itoa(int(*s)) }
func (s *slotFlag) Type() string   { return "N" }

func (s *slotFlag) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("slots are counted from 1")
	}
	*s = slotFlag(n)
	return nil
}

// hertz is a flag for the frequency of the card's clock.
type hertz int

// Wider than the 1 to 20 MHz of ISO/IEC 7816-3, yet it catches a forgotten unit.
const minClock, maxClock = 100e3, 100e6

func (h *hertz) String() string { return strconv.Itoa(int(*h)) }
func (h *hertz) Type() string   { return "FREQ" }

func (h *hertz) Set(text string) error {
	number := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "hz")
	scale := 1.0
	if rest, ok := strings.CutSuffix(number, "m"); ok {
		number, scale = rest, 1e6
	} else if rest, ok := strings.CutSuffix(number, "k"); ok {
		number, scale = rest, 1e3
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if value *= scale; err != nil || math.IsNaN(value) || value < minClock || value > maxClock {
		return errors.New("give a frequency from 100kHz to 100MHz, such as 3.25MHz")
	}
	*h = hertz(math.Round(value))
	return nil
}
