package cmdline

import (
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/gravel/gravel"
)

// nextSteps are the command lines that a user can go on with after a stop.
type nextSteps struct{ resume, export string }

func stepsAfter(args []string, cause error, store *string) (steps nextSteps) {
	// These would discard the work so far, or stop the run at the same place.
	dropped := []string{"restart"}
	for _, limit := range []string{"max-patterns", "max-disk"} {
		if strings.Contains(cause.Error(), "--"+limit) {
			dropped = append(dropped, limit)
		}
	}
	var kept []string
	for i := 0; i < len(args); i++ {
		if name, _, hasValue := splitFlag(args[i]); !strings.HasPrefix(args[i], "-") || !slices.Contains(dropped, name) {
			kept = append(kept, args[i])
		} else if !hasValue && name != "restart" {
			i++
		}
	}
	steps.resume = ForShell(kept...)
	if store != nil && args[1] != "batch" {
		if status, _ := gravel.Inspect(*store); status.Kind == "mine" || status.Kind == "compress" {
			steps.export = ForShell(args[0], "export", *store, "-o", "partial.lg")
		}
	}
	return steps
}

func (s nextSteps) String() (text string) {
	if s.export != "" {
		text += "\nTo write what is finished, run:\n  " + s.export
	}
	if s.resume != "" {
		text += "\nTo continue, run:\n  " + s.resume
	}
	return text
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// ForShell spells a command line for the shell.
func ForShell(args ...string) string { return forShell(runtime.GOOS, args...) }

// forShell does so for any system. Double quotes suit both of Windows'.
func forShell(system string, args ...string) string {
	words := slices.Clone(args)
	for i, arg := range args {
		switch {
		case system != "windows" && !plainWord.MatchString(arg):
			words[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		case system == "windows" && !plainWord.MatchString(strings.NewReplacer(`\`, "/", ",", " ").Replace(arg)):
			// Backslashes before the closing quote are doubled.
			words[i] = `"` + strings.ReplaceAll(arg, `"`, `""`) + arg[len(strings.TrimRight(arg, `\`)):] + `"`
		}
	}
	return strings.Join(words, " ")
}
