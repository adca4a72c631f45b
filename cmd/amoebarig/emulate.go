package main

import "github.com/spf13/cobra"

func emulateCommand() *cobra.Command {
	return &cobra.Command{Use: "emulate", Hidden: true}
}
