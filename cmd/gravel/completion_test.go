package main

import (
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

func TestCompletionOffersWhatTheHelpNames(t *testing.T) {
	for _, command := range newApp().Commands {
		for _, flag := range command.Flags {
			name, usage := flag.Names()[0], flag.(cli.DocGenerationFlag).GetUsage()
			values := choices(command.Name, name)
			if name == "format" && len(values) == 0 {
				t.Errorf("%s --format offers nothing", command.Name)
			}
			for _, value := range values {
				if !strings.Contains(usage, " "+value) {
					t.Errorf("%s --%s offers %s, which its help does not name", command.Name, name, value)
				}
			}
		}
	}
}
