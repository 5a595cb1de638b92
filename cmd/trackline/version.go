package main

import (
	"encoding/json"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/kfcore/tile"
)

func init() { register(newVersionCommand) }

// release is set by the release script. Without it the version is the one that
// the go command recorded.
var release string

type versionInfo struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Backend  string `json:"backend"`
}

func readVersion() versionInfo {
	v := versionInfo{release, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, tile.Backend()}
	if build, ok := debug.ReadBuildInfo(); ok && v.Version == "" {
		v.Version = build.Main.Version
	}
	if v.Version == "" {
		v.Version = "(devel)"
	}
	return v
}

func newVersionCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version and the vector back end in use",
		Example: "  trackline version\n  TRACKLINE_SIMD=off trackline version --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			v := readVersion()
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(v)
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "trackline %s (%s, %s, vector back end %s)\n", v.Version, v.Go, v.Platform, v.Backend)
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}
