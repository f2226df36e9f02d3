package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tracecheck/tracecheck/capture"
)

// refuseShellMistakes stops a command line that a shell has made into something else than was meant.
func refuseShellMistakes(cmd *cobra.Command, _ []string) error {
	return cmp.Or(refuseEmptyValue(cmd.Flags()), refuseTextOverCapture(cmd.Flags()))
}

// refuseEmptyValue keeps --keys "$UNSET" from passing without the checks that need keys.
func refuseEmptyValue(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		list, isList := flag.Value.(pflag.SliceValue)
		if isList && len(list.GetSlice()) == 0 || flag.Value.Type() == "string" && flag.Value.String() == "" {
			err = fmt.Errorf("--%s is empty", flag.Name)
		}
	})
	return err
}

// refuseTextOverCapture saves the first file of `report -o *.pcap`.
func refuseTextOverCapture(flags *pflag.FlagSet) error {
	output, format := flags.Lookup("output"), flags.Lookup("format")
	if output == nil || format == nil || isCaptureFormat(format.Value.String()) || !isCapture(output.Value.String()) {
		return nil
	}
	return fmt.Errorf("%s: refusing to write over an input: the file is a capture", output.Value)
}

func isCapture(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it was only read
	source, err := capture.NewSource(file, capture.Auto)
	return err == nil && isCaptureFormat(string(source.Format()))
}

func isCaptureFormat(name string) bool { return name == "pcap" || name == "pcapng" }
