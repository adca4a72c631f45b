package main

import (
	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/guard"
)

func guardCommand() *cobra.Command {
	return &cobra.Command{
		Use:    guard.Command,
		Short:  "Turn the light off if another command, which starts this one by itself, is killed",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE:   func(*cobra.Command, []string) error { return guard.Serve(guard.Plan.MakeSafe) },
	}
}
