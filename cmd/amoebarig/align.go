package main

import "github.com/spf13/cobra"

func alignCommand() *cobra.Command {
	return &cobra.Command{Use: "align", Hidden: true}
}
