package main

import "github.com/spf13/cobra"

func chipCommand() *cobra.Command {
	return &cobra.Command{Use: "chip", Hidden: true}
}
