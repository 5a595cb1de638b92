package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/cmd/trackline/internal/config"
)

// The README and the pages under docs are tested by how their blocks open:
//
//	```sh            each trackline command is checked against the real flags
//	```sh run        and the block is run, in one empty folder for the page
//	```yaml          is loaded as a configuration, unless it is "yaml other"
//	```csv file=NAME is written to the page's folder, in any language

// A block is one fenced block of a page.
type block struct {
	line       int
	language   string
	attributes []string
	text       string
}

func pages(t *testing.T) []string {
	t.Helper()
	top, _ := filepath.Glob(filepath.Join(need.Root(t), "*.md"))
	docs, _ := filepath.Glob(filepath.Join(need.Root(t), "docs", "*.md"))
	if len(docs) == 0 {
		t.Fatal("no pages under docs")
	}
	return append(top, docs...)
}

func blocksOf(page string) (blocks []block) {
	open, indent := false, ""
	for i, line := range strings.Split(page, "\n") {
		before, info, fence := strings.Cut(line, "```")
		switch fence = fence && strings.TrimSpace(before) == ""; {
		case fence && !open:
			language, rest, _ := strings.Cut(info, " ")
			blocks = append(blocks, block{line: i + 1, language: language, attributes: strings.Fields(rest)})
			open, indent = true, before
		case fence:
			open = false
		case open:
			blocks[len(blocks)-1].text += strings.TrimPrefix(line, indent) + "\n"
		}
	}
	return blocks
}

func TestPagesShowWhatWorks(t *testing.T) {
	for _, path := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			dir := t.TempDir()
			for _, b := range blocksOf(readText(t, path)) {
				for _, a := range b.attributes {
					if name, ok := strings.CutPrefix(a, "file="); ok {
						if err := os.WriteFile(filepath.Join(dir, name), []byte(b.text), 0o600); err != nil {
							t.Fatal(err)
						}
					}
				}
				switch {
				case b.language == "yaml" && !slices.Contains(b.attributes, "other"):
					if _, err := config.Parse("block", []byte(b.text)); err != nil {
						t.Errorf("line %d: %v", b.line, err)
					}
				case b.language == "sh":
					checkCommands(t, b.text)
					if slices.Contains(b.attributes, "run") {
						runBlock(t, dir, b)
					}
				}
			}
		})
	}
}

func TestHelpShowsWhatWorks(t *testing.T) {
	for cmd := range commands(newRootCommand()) {
		checkCommands(t, cmd.Example)
	}
}

var (
	invocation = regexp.MustCompile(`(?m)(?:^|[|;&]) *(?:[A-Z_]+=\S+ +)*(?:trackline|go run \./cmd/trackline) +((?:"[^"]*"|'[^']*'|[^|;&>#\n"'])*)`)
	shellWord  = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// checkCommands parses each trackline command of a script, and runs none.
func checkCommands(t *testing.T, script string) {
	t.Helper()
	for _, match := range invocation.FindAllStringSubmatch(strings.ReplaceAll(script, "\\\n", " "), -1) {
		line, _, _ := strings.Cut(match[1], " <")
		var args []string
		for _, word := range shellWord.FindAllString(strings.TrimSuffix(line, " 2"), -1) {
			args = append(args, strings.Trim(word, `"'`))
		}
		if err := checkArguments(args); err != nil {
			t.Errorf("trackline %s: %v", line, err)
		}
	}
}

func checkArguments(args []string) error {
	root := newRootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	cmd, rest, err := root.Find(args)
	if err != nil {
		return err
	}
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	if err := cmd.ParseFlags(rest); err != nil || cmd.Flags().Changed("help") {
		return err
	}
	if cmd.HasSubCommands() && cmd.Flags().NArg() > 0 {
		return needSubcommand(cmd, cmd.Flags().Args())
	}
	return cmd.ValidateArgs(cmd.Flags().Args())
}

func runBlock(t *testing.T, dir string, b block) {
	t.Helper()
	bash, bin := need.Tool(t, "bash"), filepath.Dir(need.Binary(t))
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, bash, "-euo", "pipefail", "-c", strings.ReplaceAll(b.text, "go run ./cmd/trackline", "trackline"))
	cmd.Dir, cmd.WaitDelay = dir, patience
	cmd.Env = append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("line %d: %v\n%s", b.line, err, out[max(0, len(out)-2000):])
	}
}

var link = regexp.MustCompile(`\]\(([^)#:\s]+)(#[^)]*)?\)`)

func TestLinksBetweenPagesHold(t *testing.T) {
	for _, path := range pages(t) {
		text := readText(t, path)
		for _, b := range blocksOf(text) {
			text = strings.Replace(text, b.text, "", 1)
		}
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s links to %s, which does not exist", filepath.Base(path), match[1])
			}
		}
	}
}
