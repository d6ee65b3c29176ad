package cmdline

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

func unknownCommand(app *cli.App, word string) error {
	if name, _, _ := splitFlag(word); strings.HasPrefix(word, "-") {
		if meant := closest(name, []string{"help", "version"}); meant != "" {
			return Usagef("--%s is not a flag. Did you mean --%s?", name, meant)
		}
		return Usagef("flags go after the command: %s COMMAND --%s. See %[1]s help", app.Name, name)
	}
	names := []string{"help"}
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
	}
	if meant := closest(word, names); meant != "" {
		return Usagef("%q is not a command. Did you mean %q?", word, meant)
	}
	return Usagef("%q is not a command. See %s help", word, app.Name)
}

func unknownFlag(app *cli.App, command *cli.Command, name string) error {
	var owners []string
	for _, other := range app.VisibleCommands() {
		if findFlag(other, name) != nil {
			owners = append(owners, other.Name)
		}
	}
	names := []string{"help"}
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	problem := fmt.Sprintf("--%s is not a flag", name)
	if len(name) == 1 {
		problem = problem[1:]
	}
	if len(owners) > 0 {
		problem += fmt.Sprintf(" of %s, only of %s", command.Name, strings.Join(owners, ", "))
	}
	if meant := closest(name, names); meant != "" {
		return Usagef("%s. Did you mean --%s? See %s %s --help", problem, meant, app.Name, command.Name)
	}
	return Usagef("%s. See %s %s --help", problem, app.Name, command.Name)
}

// otherNames is what other programs call our flags.
var otherNames = map[string]string{"threads": "workers", "jobs": "workers", "cores": "workers", "minsup": "support", "min-support": "support"}

// closest returns the name that word was probably meant to be, or "". The parser's
// own suggestion is the nearest name however far that is.
func closest(word string, names []string) (meant string) {
	word = strings.ReplaceAll(strings.ToLower(word), "_", "-")
	word = cmp.Or(otherNames[word], word)
	best := 0.8
	for _, name := range names {
		if likeness := smetrics.JaroWinkler(word, name, 0.7, 4); likeness > best {
			meant, best = name, likeness
		}
	}
	return meant
}
