// Package feedback is the loop of an experiment. On every tick of a fixed grid
// it takes one step:
//
//	mask off → settle → fresh frame → X → L → mask on → record
//
// The project uses one word for one thing:
//
//   - The chip has a round hub and n² lanes. Lane V·n+k stands for "visit city V
//     at place k of the tour".
//   - The organism's body in a lane is a branch. Occupancy, X, is how much of
//     each lane its branch takes up, from 0 to 1.
//   - A pattern, L, says which lanes are lit. A mask is a pattern as pixels.
//   - A step is one pass through the loop, and a run is all the steps of one
//     experiment.
//   - A tour is read when one lane in each row and each column is full.
//
// The loop knows its devices only through the small interfaces in [Rig], so a
// lab's own program can swap any of them, or the light rule.
package feedback
