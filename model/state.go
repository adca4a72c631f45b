package model

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// stateVersion is the first byte of a saved organism. Little-endian 64-bit
// words follow: the random stream, S, and X for each lane.
const stateVersion = 1

const wordSize = 8

// MarshalBinary returns the organism's state: its branches, its stock and its
// place in the random stream. The options are not part of it.
func (o *Organism) MarshalBinary() ([]byte, error) {
	data := append(make([]byte, 0, o.stateSize()), stateVersion)
	data = binary.LittleEndian.AppendUint64(data, uint64(o.random))
	data = binary.LittleEndian.AppendUint64(data, math.Float64bits(o.stock))
	for _, x := range o.x {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return data, nil
}

// UnmarshalBinary restores a state into an organism that [NewOrganism] made for
// as many cities. After an error the organism is unchanged.
func (o *Organism) UnmarshalBinary(data []byte) error {
	switch {
	case len(data) > 0 && data[0] != stateVersion:
		return fmt.Errorf("the saved organism has format %d, and this program reads format %d: use the version that saved it",
			data[0], stateVersion)
	case len(data) != o.stateSize():
		return fmt.Errorf("the saved organism has %d bytes, and one for %d cities has %d: it is damaged or from another chip",
			len(data), o.cities, o.stateSize())
	}
	random, words := data[1:1+wordSize], data[1+wordSize:]
	values := make([]float64, 0, 1+len(o.x))
	for word := range slices.Chunk(words, wordSize) {
		value := math.Float64frombits(binary.LittleEndian.Uint64(word))
		if !finite(value) {
			return errors.New("the saved organism is damaged: it holds a length that is no finite number")
		}
		values = append(values, value)
	}
	o.random, o.stock = stream(binary.LittleEndian.Uint64(random)), values[0]
	copy(o.x, values[1:])
	return nil
}

func (o *Organism) stateSize() int { return 1 + wordSize*(2+len(o.x)) }
