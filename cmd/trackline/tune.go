package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/cmd/trackline/internal/tuning"
)

func init() { register(newTuneCommand) }

func newTuneCommand() *cobra.Command {
	var flags inputFlags
	cmd := &cobra.Command{
		Use:   "tune FILE...",
		Short: "Fit the noise settings to a recording, and print the configuration",
		Long: `Tune finds each sensor's noise, and the process noise of the model cv, under which
the recording is most likely. It needs no truth, and leaves outliers out. It needs
measurements with an id, or one target's log; they may be polar.

It prints the file given by --config, if any, with the fitted values. If that file
says "model: ca", that model is fitted.`,
		Example: `  trackline tune drive.nmea > tuned.yaml
  trackline track drive.nmea --config tuned.yaml`,
		Args: needFiles,
	}
	flags.add(cmd)
	settings := addConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		file, err := settings.load()
		if err != nil {
			return err
		}
		in, err := readSorted(cmd, &flags, paths, &file.Config)
		if err != nil {
			return err
		}
		defer in.Close()
		fit, err := tuning.Fit(cmd.Context(), file.Config, in.Recording)
		if err != nil {
			return err
		}
		file.Config = fit.Config
		const remark = "# Without the two keys under targets, the sensors' noise serves the model auto.\n"
		if _, err := io.WriteString(cmd.OutOrStdout(), remark+config.Brief(file)); err != nil {
			return err
		}
		describeFit(cmd, &fit, in.Len())
		return nil
	}
	return cmd
}

func describeFit(cmd *cobra.Command, fit *tuning.Result, total int64) {
	cmd.PrintErrf("fitted to %d of %d measurements, with %d more left out as outliers or repeats; mean NIS is %.2f of its expected value\n",
		fit.Sampled-fit.Outliers, total, fit.Outliers, fit.MeanNIS)
	for _, name := range fit.Stated {
		cmd.PrintErrf("hint: the fixes of sensor %q state their own sigma, which was kept\n", name)
	}
	if len(fit.Vanishing) > 0 {
		cmd.PrintErrf("hint: next to no noise shows in %s: the receiver has probably smoothed these fixes, "+
			"and its slow drift cannot be told from motion\n", strings.Join(fit.Vanishing, ", "))
	}
}
