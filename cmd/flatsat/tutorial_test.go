//go:build unix

package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestTutorial does what the page says: it runs each console block and applies each diff.
func TestTutorial(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil || testing.Short() {
		t.Skip("it needs python3, and runs a gauntlet twice")
	}
	page, decoder := contents(t, "../../docs/tutorial.md"), contents(t, "../../docs/tutorial/decoder.py")
	t.Chdir(t.TempDir())
	write(t, "docs/tutorial/decoder.py", decoder)
	var statuses []int
	for _, block := range regexp.MustCompile("(?s)```(console|diff)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		if block[1] == "diff" {
			before, after, _ := strings.Cut(strings.TrimPrefix(block[2], "-"), "\n+")
			require.Contains(t, decoder, before+"\n")
			write(t, "mine.py", strings.Replace(contents(t, "mine.py"), before+"\n", after, 1))
			continue
		}
		command, shown, _ := strings.Cut(strings.TrimPrefix(block[2], "$ "), "\n")
		args, ours := strings.CutPrefix(command, "flatsat ")
		if !ours {
			require.NoError(t, exec.Command("sh", "-c", command).Run(), command)
			continue
		}
		words, err := exec.Command("sh", "-c", `printf '%s\n' `+args).Output()
		require.NoError(t, err)
		o := flatsat(t, strings.Split(strings.TrimSpace(string(words)), "\n")...)
		statuses = append(statuses, o.status)
		// Counts and offsets move with any change to a scenario, and are not the lesson.
		numbers := regexp.MustCompile(`(compared|hit|offset|: ) ?[\d,.]+( of [\d,]+)?|[\d,]+ (values|of the stream)`)
		printed := strings.ReplaceAll(o.stdout, os.Args[0], "flatsat")
		for line := range strings.Lines(shown) {
			if strings.TrimSpace(line) != "…" {
				assert.Contains(t, numbers.ReplaceAllString(printed, "N"), numbers.ReplaceAllString(line, "N"), command+o.stderr)
			}
		}
	}
	assert.Equal(t, []int{0, 1, 1, 0, 0}, statuses)
}
