package main

import (
	"iter"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/kfcore/tile"
)

func TestWrongUsageGivesStatusTwo(t *testing.T) {
	for line, word := range map[string]string{
		"versiom":                  "version",
		"help versiom":             "version",
		"version --jsn":            "unknown flag",
		"track":                    "needs a file",
		"version extra":            "extra",
		"version --log-level loud": "debug, info",
	} {
		run(t, strings.Fields(line)...).want(t, exitUsage, word)
	}
}

func TestFlagsHaveVariables(t *testing.T) {
	t.Setenv("TRACKLINE_JSON", "true")
	if out := mustRun(t, "version").stdout; !strings.HasPrefix(out, "{") {
		t.Errorf("the variable was not used: %s", out)
	}
	if out := mustRun(t, "version", "--json=false").stdout; !strings.HasPrefix(out, "trackline") {
		t.Errorf("the flag did not win: %s", out)
	}
	t.Setenv("TRACKLINE_JSON", "perhaps")
	run(t, "version").want(t, exitUsage, "TRACKLINE_JSON")
}

// commands yields root and every command under it.
func commands(root *cobra.Command) iter.Seq[*cobra.Command] {
	all := []*cobra.Command{root}
	for i := 0; i < len(all); i++ {
		all = append(all, all[i].Commands()...)
	}
	return slices.Values(all)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for cmd := range commands(newRootCommand()) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%q needs a short description and an example of itself", cmd.CommandPath())
		}
	}
}

func TestVersionNamesTheBackEnd(t *testing.T) {
	for override, want := range map[string]string{"": "back end " + tile.Backends()[0], "sse9": "TRACKLINE_SIMD"} {
		cmd := exec.Command(need.Binary(t), "version")
		cmd.Env = append(os.Environ(), "TRACKLINE_SIMD="+override)
		if out, err := cmd.CombinedOutput(); !strings.Contains(string(out), want) || (err == nil) != (override == "") {
			t.Errorf("TRACKLINE_SIMD=%s: %s (%v)", override, out, err)
		}
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		if out := mustRun(t, "completion", shell).stdout; !strings.Contains(out, "trackline") {
			t.Errorf("no script for %s", shell)
		}
	}
	if out := mustRun(t, "__complete", "version", "--log-format", "").stdout; !strings.Contains(out, "json\n") {
		t.Errorf("the words of a flag are not offered: %s", out)
	}
}
