package emulator_test

import (
	"image"
	"image/color"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/feedback/emulator"
)

func halfGrown(b *testing.B) *emulator.Rig {
	rig := build(b, emulator.DefaultOpts())
	rig.Begin()
	sleep(b, rig, 30*time.Minute)
	frame(b, rig)
	return rig
}

func BenchmarkNewAndFirstFrame(b *testing.B) {
	for b.Loop() {
		frame(b, build(b, emulator.DefaultOpts()))
	}
}

func BenchmarkFrame(b *testing.B) {
	rig := halfGrown(b)
	for b.Loop() {
		frame(b, rig)
	}
}

func BenchmarkDraw(b *testing.B) {
	rig := halfGrown(b)
	picture := mask(rig, 1, 5, 9, 30, 50)
	for b.Loop() {
		show(b, rig, picture)
	}
}

func BenchmarkDrawAndFrameUnderWhite(b *testing.B) {
	rig := halfGrown(b)
	for b.Loop() {
		show(b, rig, image.NewUniform(color.White))
		settledFrame(b, rig)
	}
}
