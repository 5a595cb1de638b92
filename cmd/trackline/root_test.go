package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestWrongUsageGivesStatusTwo(t *testing.T) {
	for line, word := range map[string]string{
		"verison":                  "version",
		"version --jsn":            "unknown flag",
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

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%q needs a short description and an example of itself", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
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
